# Builds the Debian package, reads its dependencies, and runs the program out of it.
. "$SOURCE/tests/install/common.sh"
command -v dpkg-shlibdeps || exit 77
cpack --config "$BUILD/CPackConfig.cmake" -B "$work"
for package in libc6 libstdc++6 libfmt libmuparser libyaml-cpp; do
  prints "$package" dpkg-deb --field bmoll_*.deb Depends
done
prints ldconfig dpkg-deb --info bmoll_*.deb triggers
dpkg-deb --extract bmoll_*.deb root
prints -0.1875 root/usr/bin/bmoll solve sp1 -f ra
test -f root/usr/include/bmoll.h
links_resolve root/usr/share/doc/bmoll
prints "value -0.1875" env PYTHONPATH=root/usr/lib/python3/dist-packages "$PYTHON" \
  root/usr/share/bmoll/examples/python/model.py
