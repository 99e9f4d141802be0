# Gives a test an empty folder, and no way to find bmoll but the one under test.
set -eu
unset BMOLL_LIBRARY BMOLL_PLUGIN_PATH LD_LIBRARY_PATH DESTDIR GIT_DIR GIT_WORK_TREE GIT_INDEX_FILE
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# usage: prints TEXT COMMAND...
prints() {
  text=$1
  shift
  "$@" >output
  grep -qF -e "$text" output || { echo "$* did not print '$text', but:"; cat output; exit 1; }
}
