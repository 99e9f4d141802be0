# Builds an outside project that fetches bmoll from a git repository made of today's sources.
. "$SOURCE/tests/install/common.sh"
git init -q -b main bmoll
for part in CMakeLists.txt cmake core dsl capi plugins cli examples; do
  cp -r "$SOURCE/$part" bmoll
done
git -C bmoll add .
git -C bmoll -c user.name=test -c user.email= -c commit.gpgsign=false commit -q -m Sources

# clang takes a third of GCC's time over unoptimized Eigen.
if command -v clang++ >/dev/null; then
  export CC=clang CXX=clang++
fi
# With no build type nothing is optimized, and the one target needs only the library.
cmake -S "$SOURCE/tests/install/project" -B outside -DBMOLL_URL="file://$work/bmoll" -DCMAKE_BUILD_TYPE= \
  -DBMOLL_UNITY=target
cmake --build outside --target outside --parallel 2
prints "ra -0.1875" outside/outside "$SOURCE/examples/sp1.yaml"
