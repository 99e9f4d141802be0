# Installs, moves the tree, and then uses every part of it.
. "$SOURCE/tests/install/common.sh"
cmake --install "$BUILD" --prefix "$work/first" >/dev/null
mv first tree
tree=$work/tree
shared=$tree/share/bmoll

for folder in "$BUILD" "$work/first"; do
  if { readelf -d tree/bin/bmoll; cat "tree/$LIBDIR"/cmake/bmoll/* "tree/$LIBDIR"/pkgconfig/*; } |
    grep -F "$folder"; then exit 1; fi
done
prints libbmoll.so.1 readelf -d "tree/$LIBDIR/libbmoll.so"
links_resolve tree/share/doc/bmoll
test -f "$shared/julia/Project.toml"

prints -0.1875 tree/bin/bmoll solve sp1 -f ra
prints converged tree/bin/bmoll solve "$shared/examples/fair_ridge.yaml" -f ra
prints "value -0.1875" env PYTHONPATH="$shared/python" "$PYTHON" "$shared/examples/python/model.py"

cmake -S "$SOURCE/tests/install/project" -B outside -DCMAKE_PREFIX_PATH="$tree" -DFORTRAN="$FORTRAN"
cmake --build outside
prints "ra -0.1875" outside/outside sp1
prints "ra 4.5000" env BMOLL_PLUGIN_PATH="$work/absent:$work/outside" outside/outside mine
if [ "$FORTRAN" = 1 ]; then prints "value -0.1875" outside/outside_fortran sp1; fi

export PKG_CONFIG_PATH="$tree/$LIBDIR/pkgconfig"
"$CC" "$SOURCE/tests/install/project/main.c" -o by_pkg_config $(pkg-config --cflags --libs bmoll) \
  -Wl,-rpath,"$(pkg-config --variable=libdir bmoll)"
"$CC" -shared -fPIC $(pkg-config --cflags bmoll) \
  "$(pkg-config --variable=sharedir bmoll)/plugins/template.c" \
  -o "$(pkg-config --variable=plugindir bmoll)/added.so"
prints "ra 4.5000" ./by_pkg_config added

# The first command of the C API's page, as it stands there.
ln -s "$shared/examples" examples
sed -n '/^```sh/,/^```$/{/^```$/q;/^```/!p}' tree/share/doc/bmoll/docs/c-api.md >first.sh
prints "value -0.187500" sh first.sh
