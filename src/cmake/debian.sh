# Sourced by ./run and .ci/run: brings in what they need on Debian 12 and 13.
# shellcheck shell=bash

# Packages of other Debian releases are unpacked here, and change nothing on the system.
DEBIAN=$ROOT/build/debian

die() {
    echo "$*" >&2
    exit 1
}

release() {
    # shellcheck disable=SC1091
    (. /etc/os-release && echo "${VERSION_CODENAME:-}")
}

on_debian() {
    [[ $(release) == @(bookworm|trixie) ]]
}

# need PACKAGE...: installs those that are missing, saying so first.
need() {
    on_debian || return 0
    local package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
    local installed
    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n')
    for package; do
        [[ $'\n'$installed$'\n' == *$'\n'"installed $package"$'\n'* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    echo "Installing with apt-get: ${missing[*]}"
    if ((EUID != 0)); then
        command -v sudo >/dev/null || die "There is no sudo: install those as root, then try again."
        apt=(sudo "${apt[@]}")
    fi
    "${apt[@]}" update || echo "Some package lists could not be updated; going on."
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
}

# The Debian mirror that this machine is set up to use.
mirror() {
    apt-get update --print-uris |
        sed -n "s|^'\(.*debian[^/]*\)/dists/$(release)/InRelease'.*|\1|p" | sed -n 1p | grep . ||
        die "apt has no Debian mirror for $(release)."
}

# unpack [--closure] NAME SUITE PACKAGE...: unpacks packages of another suite under $DEBIAN/NAME,
# once. --closure adds all that they depend on, down to the C library and its dynamic linker.
unpack() {
    local fetch=(download)
    if [[ $1 == --closure ]]; then
        fetch=(install --download-only --no-install-recommends -y)
        shift
    fi
    local name=$1 suite=$2 work=$DEBIAN/$1.partial archive
    shift 2
    [[ ! -d $DEBIAN/$name ]] || return 0

    echo "Unpacking from Debian $suite into build/debian/$name: $*"
    rm -rf "$work"
    mkdir -p "$work/lists/partial" "$work/cache" "$work/partial" "$work/root"
    archive=$(mirror)
    echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $archive $suite main" \
        >"$work/sources.list"
    local apt=(apt-get -qq -o "Dir::Etc::SourceList=$work/sources.list"
        -o Dir::Etc::SourceParts=/dev/null -o "Dir::State::Lists=$work/lists"
        -o "Dir::Cache=$work/cache" -o Dir::State::Status=/dev/null
        -o "Dir::Cache::Archives=$work" -o Debug::NoLocking=true
        -o Acquire::Languages=none -o APT::Sandbox::User=root)
    "${apt[@]}" update --error-on=any ||
        die "No list of $suite's packages. If a key is missing, upgrade debian-archive-keyring."
    (cd "$work" && "${apt[@]}" "${fetch[@]}" "$@")
    for archive in "$work"/*.deb; do
        dpkg-deb -x "$archive" "$work/root"
    done
    mv "$work/root" "$DEBIAN/$name"
    rm -rf "$work"
}

need_to_build() {
    need cmake ninja-build pkgconf python3 clang-19 lld-19 llvm-19-dev libstdc++-12-dev zlib1g-dev \
        libzstd-dev libvulkan-dev spirv-tools glslang-tools libpng-dev libxxhash-dev libcmocka-dev \
        libxcb1-dev libxcb-shm0-dev libx11-xcb-dev libwayland-dev libclang-rt-19-dev
    on_debian || return 0
    unpack headers-testing testing libvulkan-dev spirv-headers
}

# Mesa 25, as $DEBIAN/mesa: lavapipe is the reference, and zink is a client.
need_mesa() {
    on_debian || return 0
    local suite=trixie llvm=libllvm19
    if [[ $(release) == bookworm ]]; then
        suite=bookworm-backports llvm=libllvm15
    fi
    need $llvm libdrm-amdgpu1 libdrm-intel1 libdrm-radeon1 libsensors5 libxcb-dri3-0 libxcb-glx0 \
        libxcb-present0 libxcb-randr0 libxcb-sync1 libxcb-xfixes0 libxshmfence1 libxxf86vm1 \
        libwayland-server0
    unpack mesa $suite mesa-vulkan-drivers mesa-libgallium libgl1-mesa-dri libglx-mesa0 \
        libegl-mesa0 libgbm1 libdrm2 libdrm-amdgpu1
}

# The newest lavapipe, as $DEBIAN/mesa-testing. It needs a newer C library than the system's, so a
# program that loads it is started by the dynamic linker that is unpacked with it.
need_newest_mesa() {
    on_debian || return 0
    unpack --closure mesa-testing testing mesa-vulkan-drivers
}

# The programs that the benchmark times, which are clients too.
# Testing changes daily, so they come with a lavapipe of the
# same day, which is sure to work with their libraries.
need_timed_programs() {
    on_debian || return 0
    need xvfb xauth
    unpack --closure programs testing mesa-vulkan-drivers mpv libgtk-4-bin godot fonts-dejavu-core
    unpack --closure vkmark trixie vkmark
}

# Debian 12's Vulkan loader is 1.3, and Chromium carries a 1.4 one.
need_newer_loader() {
    [[ $(release) != bookworm ]] || need chromium-common
}

# llama.cpp's operator tests with its Vulkan back end, as $DEBIAN/llama.
need_llama() {
    on_debian || return 0
    unpack --closure llama testing llama.cpp-tests libggml0-backend-vulkan
}

need_dxvk() {
    on_debian || return 0
    unpack dxvk trixie dxvk-wine64
}

# Clients that Debian lacks, from conda-forge, as build/conda.
need_conda_programs() {
    local prefix=$ROOT/build/conda tool packages=(wgpu-py deno sdl3)
    [[ ! -e $prefix/complete ]] || return 0
    tool=$(command -v micromamba || command -v mamba || command -v conda) ||
        die "These clients come from conda-forge. Install micromamba, mamba or conda, and try again."
    echo "Installing from conda-forge into build/conda: ${packages[*]}"
    rm -rf "$prefix"
    "$tool" create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge \
        "${packages[@]}"
    touch "$prefix/complete"
}
