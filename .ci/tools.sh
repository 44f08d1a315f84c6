# shellcheck shell=bash
# What the scripts here share, which is mostly how they get their tools on Debian.
# The functions that use target/ must be called from the top of the checkout.

# Debian keeps nats-server and chroot outside an ordinary user's PATH.
export PATH="$PATH:/usr/sbin"

fail() {
    echo "$0: $1" >&2
    exit 2
}

# Installs those of the Debian packages that are not installed yet.
install_packages() {
    local package missing=() as_root=()
    for package; do
        [[ "$(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null)" == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install --yes --no-install-recommends "${missing[@]}"
}

# Each argument is COMMAND=PACKAGE, or one word for both. A command that is already on PATH is
# kept, wherever it came from.
install_commands() {
    local pair missing=()
    for pair; do
        command -v "${pair%=*}" >/dev/null || missing+=("${pair#*=}")
    done
    install_packages "${missing[@]}"
}

# Installs a requirements file into a virtual environment under target/, and puts that on PATH.
install_python_tools() {
    local environment="$PWD/target/python"
    install_commands python3
    python3 -c 'import ensurepip' 2>/dev/null || install_packages python3-venv
    [[ -x "$environment/bin/pip" ]] || python3 -m venv "$environment"
    "$environment/bin/pip" install --quiet --no-compile --requirement "$1"
    export PATH="$environment/bin:$PATH"
}

# install_conda_tools NAME PACKAGE...
# Installs programs that Debian lacks from conda-forge into target/conda/NAME, and puts that on PATH.
install_conda_tools() {
    local environment="$PWD/target/conda/$1"
    shift
    if [[ "$(cat "$environment/.packages" 2>/dev/null)" != "$*" ]]; then
        command -v micromamba >/dev/null || fail "install micromamba, which is needed to get $*"
        rm -rf "$environment"
        micromamba create --quiet --yes --prefix "$environment" --override-channels --channel conda-forge "$@"
        echo "$*" >"$environment/.packages"
    fi
    export PATH="$environment/bin:$PATH"
}

# unpack_packages FOLDER ARCHITECTURE PACKAGE...
# Makes FOLDER a root that holds the packages and all that they depend on. APT gets a state of its
# own and no package's scripts are run, so this needs no root and leaves the machine as it is.
unpack_packages() {
    local folder="$1" architecture="$2" part="$1.part" archive top
    shift 2
    [[ "$(cat "$folder/.packages" 2>/dev/null)" != "$*" ]] || return 0
    rm -rf "$folder" "$part"
    mkdir -p "$part"/{lists,archives}/partial "$part/root"
    touch "$part/status"
    local apt=(
        apt-get --quiet=2 -o "APT::Architecture=$architecture" -o "APT::Architectures=$architecture"
        -o "Dir::State=$part" -o "Dir::State::status=$part/status" -o "Dir::Cache=$part"
        -o "APT::Sandbox::User=$(id --user --name)"
    )
    "${apt[@]}" update
    "${apt[@]}" install --download-only --no-install-recommends "$@"
    for top in bin lib lib64 sbin; do
        mkdir -p "$part/root/usr/$top"
        ln -s "usr/$top" "$part/root/$top"
    done
    for archive in "$part"/archives/*.deb; do
        dpkg-deb --fsys-tarfile "$archive" |
            tar --extract --no-same-owner --keep-directory-symlink --directory "$part/root"
    done
    echo "$*" >"$part/root/.packages"
    mv "$part/root" "$folder"
    rm -rf "$part"
}

is_cross_build() {
    [[ "$machine" != "$(uname --machine)" ]]
}

# Reads `--arch NAME` from the start of its arguments, and lets Cargo build for that architecture
# or else for this machine's. It sets `architecture`, `machine` and `target` to Debian's, the
# kernel's and Rust's names for it, and the array `target_flags` to the compiler's flags.
choose_architecture() {
    architecture="$(dpkg --print-architecture)"
    [[ "${1:-}" != --arch ]] || architecture="${2:-}"
    case "$architecture" in
    amd64) machine=x86_64 ;;
    arm64) machine=aarch64 ;;
    *) fail "the architecture must be amd64 or arm64, not '$architecture'" ;;
    esac
    target="$machine-unknown-linux-gnu"
    target_flags=()
    is_cross_build || return 0

    install_packages "gcc-${machine/_/-}-linux-gnu" "libc6-dev-$architecture-cross"
    target_flags+=("-Clinker=$machine-linux-gnu-gcc")
    [[ ! -d "$(rustc --print target-libdir --target "$target")" ]] || return 0

    # Without `rustup target add`, Debian 12 has a recent compiler and its library for any target.
    install_packages rustc-web
    local version library
    version="$(dpkg-query --show --showformat '${Version}' rustc-web)"
    library="$PWD/target/debian/rust-$architecture"
    unpack_packages "$library" "$architecture" "libstd-rust-web-dev=$version"
    target_flags+=("--sysroot=$library/usr")
    export RUSTC=/usr/bin/rustc
}

# Runs a Cargo command for the architecture that `choose_architecture` chose. Naming the target keeps
# its flags from macros and build scripts. With no flags, the usual build is shared.
cargo_for_target() {
    local IFS=$'\x1f'
    if ((${#target_flags[@]})); then
        CARGO_ENCODED_RUSTFLAGS="${target_flags[*]}" cargo "$1" --locked --target "$target" "${@:2}"
    else
        cargo "$1" --locked "${@:2}"
    fi
}
