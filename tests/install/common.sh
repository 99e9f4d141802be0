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

# usage: links_resolve DOC_FOLDER
links_resolve() {
  for page in "$1"/README.md "$1"/docs/*.md; do
    for link in $(grep -o '](\([^)#:]*\)[)#]' "$page" | sed 's/^](//; s/.$//'); do
      test -e "${page%/*}/$link" || { echo "$page links to $link, which is not there"; exit 1; }
    done
  done
}
