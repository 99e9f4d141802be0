# Installs with pip into a fresh environment, and uses it from another folder. The argument is a
# wheel; without one, pip builds the last commit from its git URL. That is a whole optimized build,
# with tools from PyPI, so it is run by hand: sh tests/install/pip.sh
SOURCE=$(cd "$(dirname "$0")/../.." && pwd)
. "$SOURCE/tests/install/common.sh"
unset PYTHONPATH
"${PYTHON:-python3}" -m venv env
env/bin/pip install --quiet --disable-pip-version-check "${1:-git+file://$SOURCE}"
cp "$SOURCE/examples/sp1.yaml" "$SOURCE/plugins/template.c" .

prints -0.1875 env/bin/bmoll solve sp1.yaml -f ra
prints -0.1875 env/bin/bmoll solve sp1 -f ra
prints "value -0.1875" env/bin/python "$SOURCE/examples/python/callbacks.py"
cc -shared -fPIC -I "$(env/bin/python -c 'import bmoll; print(bmoll.include_folder())')" template.c -o mine.so
prints "4.5 $work/env/" env/bin/python -c '
import bmoll
print(round(bmoll.load("./mine.so").solve("ra").value, 6), bmoll._library.library()._name)'

# A repaired wheel asks the system for the C and C++ runtimes alone.
if [ $# = 1 ]; then
  find env/lib/*/site-packages/bmoll/_native -name '*.so*' -o -name bmoll -type f | xargs ldd >libraries
  if grep '=>' libraries | grep -v -e "=> $work/" -e 'lib\(c\|m\|mvec\|stdc++\|gcc_s\)\.so'; then exit 1; fi
fi
