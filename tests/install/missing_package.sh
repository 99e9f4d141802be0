# A dependency that is not there is named, with its Debian package.
. "$SOURCE/tests/install/common.sh"
if cmake -S "$SOURCE" -B build -DCMAKE_DISABLE_FIND_PACKAGE_fmt=ON -DCMAKE_DISABLE_FIND_PACKAGE_Eigen3=ON \
  >log 2>&1; then exit 1; fi
prints "sudo apt install libeigen3-dev libfmt-dev" cat log
