# shellcheck shell=bash
# Sourced by the scripts that need system packages.

# Installs those of these Debian packages that are missing, through sudo unless already root.
install_packages() {
    local package
    local -a missing=()
    for package; do
        [[ $(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0
    if ! command -v apt-get >/dev/null; then
        echo "Install your system's counterparts of these Debian packages and run again: $*" >&2
        return 1
    fi
    local -a root=(env DEBIAN_FRONTEND=noninteractive)
    [[ $(id -u) == 0 ]] || root=(sudo "${root[@]}")
    "${root[@]}" apt-get update -qq
    "${root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
}
