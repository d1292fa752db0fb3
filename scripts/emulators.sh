# shellcheck shell=bash
# shellcheck disable=SC2034 # The script that sources this reads `emulator`.
# Sourced, after packages.sh, by the scripts that run a program of another system or processor.

# Sets the array `emulator` to the command that runs a target's programs, with lavapipe as their GPU.
# What it downloads or makes is kept in the folder.
use_emulator() {
    local target=$1 folder=$2
    case $target in
        x86_64-pc-windows-gnu) use_wine "$folder/wine" ;;
        aarch64-unknown-linux-gnu)
            install_packages qemu-user mmdebstrap debian-archive-keyring
            local sysroot=$folder/arm64-root
            if [[ ! -d $sysroot ]]; then
                rm -rf "$sysroot.unfinished"
                mmdebstrap --quiet --variant=extract --arch=arm64 \
                    --include=libgcc-s1,libvulkan1,mesa-vulkan-drivers trixie "$sysroot.unfinished"
                ln -sfT usr/lib "$sysroot.unfinished/lib"
                # Qemu looks for every path in this folder first.
                rm -rf "$sysroot.unfinished"/{dev,tmp,var}
                mv "$sysroot.unfinished" "$sysroot"
            fi
            export VK_ICD_FILENAMES=$sysroot/usr/share/vulkan/icd.d/lvp_icd.json
            emulator=(/usr/bin/qemu-aarch64 -cpu neoverse-n1 -L "$sysroot")
            ;;
        avx2 | sse2)
            install_packages qemu-user libvulkan1 mesa-vulkan-drivers
            # Qemu warns of each feature of a Haswell that it lacks, so those are taken off.
            local model=Haswell-noTSX,-pcid,-x2apic,-tsc-deadline,-invpcid
            [[ $target == avx2 ]] || model=qemu64,-pni,-cx16
            emulator=(/usr/bin/qemu-x86_64 -cpu "$model")
            ;;
        *)
            echo "There is no emulator for $target; it can only be checked." >&2
            return 2
            ;;
    esac
}

use_wine() {
    install_packages wine wine64 libvulkan1 mesa-vulkan-drivers gcc-mingw-w64-x86-64-win32 xvfb xauth \
        python3-pip unzip
    export WINEPREFIX=$1 WINEDEBUG=${WINEDEBUG:--all} LC_ALL=C.UTF-8
    # Wine's DX12 poses as a real card, and its own shader compiler cannot compile for it.
    export WGPU_BACKEND=${WGPU_BACKEND:-vulkan}
    # Wine only offers Vulkan when it has a display. Notepad starts Wine's desktop, which would otherwise
    # inherit the pipes of the first program that a test runs, and never close them. The desktop is stopped
    # at the end, or the next run would find it with a display that has gone.
    local run='wine notepad >/dev/null 2>&1 & wine "$@"; status=$?; wineserver --kill; wineserver --wait; exit $status'
    emulator=(xvfb-run --auto-servernum sh -c "$run" wine)
    local system=$WINEPREFIX/drive_c/windows/system32 ffmpeg="$WINEPREFIX/drive_c/Program Files/ffmpeg"
    export WINEPATH='C:\Program Files\ffmpeg'
    [[ -f $ffmpeg/ffmpeg.exe ]] && return
    WINEDLLOVERRIDES='mscoree,mshtml=' xvfb-run --auto-servernum sh -c 'wine wineboot --init && wine winecfg -v win10' >&2
    wineserver --wait

    # Rust's standard library needs this function of Windows 10, which Wine lacks before 8.16.
    [[ -f $system/bcryptprimitives.dll ]] ||
        x86_64-w64-mingw32-gcc -shared -o "$system/bcryptprimitives.dll" -xc - <<'END'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T bytes) {
    return RtlGenRandom(data, bytes);
}
END

    # Debian has no ffmpeg for Windows, and this wheel holds one.
    python3 -m pip download --quiet --disable-pip-version-check --no-deps --platform win_amd64 \
        --dest "$WINEPREFIX" imageio-ffmpeg==0.8.2 >&2
    unzip -p "$WINEPREFIX"/imageio_ffmpeg-*.whl '*/ffmpeg-*.exe' >"$WINEPREFIX/ffmpeg.exe"
    mkdir -p "$ffmpeg"
    mv "$WINEPREFIX/ffmpeg.exe" "$ffmpeg"
    rm "$WINEPREFIX"/imageio_ffmpeg-*.whl
}
