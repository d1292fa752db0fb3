# shellcheck shell=bash
# Sourced, after packages.sh, by the scripts that build for another system.

# Makes `cargo` able to build for a target. Rustup's standard library is used where it can be had.
# Otherwise, or if ROMANESCO_BUILD_STD is set, Debian's Rust builds one from its source.
use_target() {
    export CARGO_BUILD_TARGET=$1
    if [[ -z ${ROMANESCO_BUILD_STD:-} ]]; then
        [[ -d $(rustc --print target-libdir --target "$1") ]] && return
        rustup target add "$1" && return
    fi
    echo "Debian's Rust builds the standard library for $1." >&2
    install_packages rustc-web cargo-web rust-web-src rust-web-clippy
    export PATH=/usr/bin:$PATH RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std
}

# The same, with a linker.
use_target_and_linker() {
    use_target "$1"
    case $1 in
        x86_64-pc-windows-gnu)
            install_packages gcc-mingw-w64-x86-64-win32
            export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER=x86_64-w64-mingw32-gcc
            ;;
        aarch64-unknown-linux-gnu)
            install_packages gcc-aarch64-linux-gnu libc6-dev-arm64-cross
            export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
            ;;
    esac
}
