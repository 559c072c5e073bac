# shellcheck shell=bash
# What the editors' test scripts need: system packages, pinned tools and the server. Source it from bash.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
tools=$root/target/editors
mkdir -p "$tools"

# need_packages NAME…: installs the Debian packages that are missing.
need_packages() {
  local missing=() package sudo=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ! command -v apt-get >/dev/null; then
    echo "note: without apt-get, install the equivalents of these yourself: ${missing[*]}" >&2
    return 0
  fi
  ((EUID == 0)) || sudo=(sudo)
  echo "Installing ${missing[*]}"
  "${sudo[@]}" apt-get update -qq
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends -o DPkg::Lock::Timeout=600 "${missing[@]}" >/dev/null
}

# need_tool NAME-VERSION FUNCTION: runs FUNCTION in an empty folder of that name under $tools, once.
# The mark is written last, so an interrupted installation starts over.
need_tool() {
  local folder=$tools/$1 status
  [[ -e $folder/.installed ]] && return 0
  echo "Installing $1"
  rm -rf "$folder"
  mkdir -p "$folder"
  # As the condition of an `if`, the subshell would run on after a failed command.
  set +e
  (set -e; cd "$folder"; "$2") >"$folder.log" 2>&1
  status=$?
  set -e
  if ((status != 0)); then
    tail -n 40 "$folder.log" >&2
    echo "error: could not install $1; the whole log is $folder.log" >&2
    return "$status"
  fi
  touch "$folder/.installed"
}

# Installs the npm packages of the current folder, unless they are those of its lock file already.
need_node_modules() {
  cmp --silent package-lock.json node_modules/.installed-lock && return 0
  npm ci --loglevel=error
  cp package-lock.json node_modules/.installed-lock
}

# Exports DBP_BIN as an absolute path, building a debug server if it names none.
need_server() {
  if [[ -z ${DBP_BIN:-} ]]; then
    cargo build --quiet --manifest-path "$root/Cargo.toml" --bin dbp
    DBP_BIN=${CARGO_TARGET_DIR:-$root/target}/debug/dbp
  fi
  if [[ ! -f $DBP_BIN || ! -x $DBP_BIN ]]; then
    echo "error: DBP_BIN is not an executable file: $DBP_BIN" >&2
    return 1
  fi
  DBP_BIN=$(realpath "$DBP_BIN")
  export DBP_BIN
}

passed=0
failed=0

# check NAME COMMAND…: runs a command as one test.
check() {
  if "${@:2}"; then
    echo "ok      $1"
    passed=$((passed + 1))
  else
    echo "FAILED  $1"
    failed=$((failed + 1))
  fi
}

# suite COMMAND…: runs a command that prints an "ok" or "FAILED" line for each test, and adds them up.
# One that dies, or runs nothing, is a failure too.
suite() {
  local log status=0 good bad
  log=$(mktemp)
  "$@" 2>&1 | tee "$log" || status=$?
  good=$(grep -c '^ok  ' "$log" || true)
  bad=$(grep -c '^FAILED  ' "$log" || true)
  rm -f "$log"
  if ((bad == 0 && (status != 0 || good == 0))); then
    echo "FAILED  $* (exit status $status after $good tests)"
    bad=1
  fi
  passed=$((passed + good))
  failed=$((failed + bad))
}

finish() {
  echo "$passed passed, $failed failed"
  ((failed == 0))
}

# With DBP_SCREENSHOTS=1 the journeys take the pictures in docs/images, and this makes them small.
shrink_screenshots() {
  [[ -n ${DBP_SCREENSHOTS:-} ]] && ((failed == 0)) || return 0
  need_packages pngquant
  pngquant --force --strip --nofs --ext .png 128 "$root/docs/images/$1"-{light,dark}.png
}
