# Building and entering Debian trees, as root. Only /tmp, /var/tmp and the current project are shared with one.

host_packages=(gimp gir1.2-gimp-3.0 krita python3-pyqt5 python3-gi python3-venv git
  ca-certificates xvfb xauth xdotool x11-apps openbox dbus-x11 imagemagick fonts-dejavu-core)

die() { echo "${0##*/}: $*" >&2; exit 2; }

apt_install() {
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

# Runs in a private mount namespace, so the mounts end with the command.
# It pivots because bubblewrap, and so Flatpak, gets no user namespace in a plain chroot.
enter() {
  local root=$1 project=$2 here dir
  shift 2
  here=$(pwd -P)
  mount --bind "$root" "$root"
  for dir in /proc /dev /sys; do
    mount --rbind "$dir" "$root$dir"
  done
  for dir in /tmp /var/tmp "$project"; do
    mkdir -p "$root$dir"
    mount --bind "$dir" "$root$dir"
  done
  if [[ -z ${PIVOT:-} ]]; then
    exec chroot "$root" /usr/bin/env --chdir="$here" "$@"
  fi
  cd "$root"
  pivot_root . mnt
  umount --lazy /mnt
  exec /usr/bin/env --chdir="$here" "$@"
}

# inside ROOT COMMAND...   The outside Python's settings must not reach the tree's own Python.
inside() {
  local root=$1 project
  shift
  project=$(git rev-parse --show-toplevel 2>/dev/null || pwd -P)
  [[ $project != / ]] || die "run this from a project folder, not from /"
  unshare --mount --propagation private \
    bash -euc "$(declare -f enter); enter \"\$@\"" enter "$root" "$project" \
    -u PYTHONHOME -u PYTHONPATH -u VIRTUAL_ENV -u LD_LIBRARY_PATH -u PIP_FIND_LINKS \
    PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin HOME=/root TMPDIR=/tmp \
    LANG=C.UTF-8 LC_ALL=C.UTF-8 {PIP_CERT,SSL_CERT_FILE,REQUESTS_CA_BUNDLE}=/etc/outside-ca.crt "$@"
}

# bootstrap ROOT   A minimal Debian 13, with this machine's way to the network.
bootstrap() {
  local root=$1
  if [[ ! -x $root/usr/bin/apt-get || -d $root/debootstrap ]]; then
    command -v debootstrap >/dev/null || apt_install debootstrap
    debootstrap --variant=minbase trixie "$root"
  fi
  cp --remove-destination /etc/resolv.conf /etc/hosts "$root/etc/"
  cp "${PIP_CERT:-${SSL_CERT_FILE:-/etc/ssl/certs/ca-certificates.crt}}" "$root/etc/outside-ca.crt"
  # Where this machine accepts a mirror that lags, so does the tree.
  apt-config dump Acquire::Check-Valid-Until Acquire::Check-Date >"$root/etc/apt/apt.conf.d/99outside"
}

# provide ROOT PACKAGE[/SUITE]...
provide() {
  local root=$1
  shift
  if [[ $(chroot "$root" dpkg-query -Wf '${db:Status-Status}\n' "${@%/*}" 2>&1 | sort -u) != installed ]]; then
    inside "$root" bash -euc "$(declare -f apt_install); apt_install \"\$@\"" apt_install "$@"
  fi
}

# locked ROOT COMMAND...   Prepare a tree, while no one else does.
locked() {
  local root=$1
  shift
  [[ $root != / ]] || die "a tree must not be /"
  mkdir -p "$root"
  (flock 9; "$@") 9>"$root/.lock" >&2 </dev/null
}
