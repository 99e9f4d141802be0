#include <dlfcn.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "tests/capi/handles.hpp"

using namespace capi_test;

namespace {

const char* const sound = TEST_PLUGINS "/sound.so";

void check_refused(const std::string& path, const std::string& words) {
  const Problem p;
  p.refused(bmoll_load_plugin(p, path.c_str()), words);
  check_says(p.error(), path);
}

bool is_loaded(const char* path) {
  void* library = dlopen(path, RTLD_NOW | RTLD_NOLOAD);
  if (library != nullptr) dlclose(library);
  return library != nullptr;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(loader)

BOOST_AUTO_TEST_CASE(a_plugin_has_parameters_and_options) {
  const Problem p;
  p.ok(bmoll_set_parameter(p, "m", 3));
  p.ok(bmoll_load(p, sound));
  check_close(p.solve("opt").array("y"), {2, 2, 2}, 1e-5);
  BOOST_TEST(bmoll_get_option(p, "seed") == std::string("42"));
  p.ok(bmoll_set_parameter(p, "target", 4));
  check_close(p.solve("opt").array("x"), {4}, 1e-5);
  const Result about = p.run(bmoll_describe);
  BOOST_TEST(about.text("name") == "sound");
  check_close(about.array("parameter_values"), {4, 3}, 0.0);
}

BOOST_AUTO_TEST_CASE(a_plugin_that_cannot_define_its_problem_says_why) {
  const auto check = [](const char* name, double value, const char* words) {
    const Problem p;
    p.ok(bmoll_set_parameter(p, name, value));
    p.refused(bmoll_load(p, sound), words);
    BOOST_TEST(!is_loaded(sound));
  };
  check("targte", 1, "did you mean 'target'");
  check("m", 2.5, "whole number from 0 to 10, not 2.5");
  check("m", 0, "bmoll_add_variables: the size of 'y'");
  check("target", -1, "sound.so: the target cannot be -1");
  check("target", -2, "failed with code 5");
}

BOOST_AUTO_TEST_CASE(a_plugin_is_unloaded_after_its_last_instance) {
  Problem first;
  first.ok(bmoll_load(first, sound));
  Problem second{{bmoll_problem_copy(first), bmoll_problem_free}};
  first.handle.reset();
  BOOST_TEST(is_loaded(sound));
  const Result result = second.solve("opt");
  second.handle.reset();
  BOOST_TEST(!is_loaded(sound));
  check_converged(result, 1);
}

BOOST_AUTO_TEST_CASE(a_name_is_sought_on_the_plugin_path) {
  setenv("BMOLL_PLUGIN_PATH", "/nonexistent::" TEST_PLUGINS, 1);
  const Problem p;
  p.refused(bmoll_load(p, "suond"), "did you mean 'sound'");
  p.ok(bmoll_load(p, "sound"));
  BOOST_TEST(p.run(bmoll_describe).text("path") == sound);
  unsetenv("BMOLL_PLUGIN_PATH");
  check_refused("sound", "no plugin of that name");
}

BOOST_AUTO_TEST_CASE(each_fault_of_a_file_has_its_message) {
  check_refused(TEST_PLUGINS "/absent.so", "no such file");
  check_refused(BMOLL_SOURCE_DIR "/examples/sp1.yaml", "not a plugin");
  check_refused(TEST_PLUGINS "/no_abi.so", "does not export bmoll_plugin_abi");
  check_refused(TEST_PLUGINS "/no_define.so", "does not export bmoll_plugin_define");
  check_refused(TEST_PLUGINS "/newer.so", "needs a newer bmoll");
  check_refused(TEST_PLUGINS "/unresolved.so", "defined_nowhere");

  const std::string cut = TEST_PLUGINS "/cut_short.so";
  std::filesystem::copy_file(sound, cut, std::filesystem::copy_options::overwrite_existing);
  std::filesystem::resize_file(cut, 2000);
  check_refused(cut, "cut short");
}

BOOST_AUTO_TEST_CASE(a_model_is_never_opened_as_code) {
  const std::string disguised = TEST_PLUGINS "/disguised.yaml";
  std::filesystem::copy_file(sound, disguised, std::filesystem::copy_options::overwrite_existing);
  const Problem p;
  p.refused(bmoll_load(p, disguised.c_str()), disguised);
  p.refused(bmoll_load_model(p, sound), sound);
}

BOOST_AUTO_TEST_CASE(the_handle_finds_every_function) {
  const Problem p;
  const bmoll_find_fn find = *reinterpret_cast<const bmoll_find_fn*>(p.handle.get());
  std::ifstream symbols(BMOLL_SOURCE_DIR "/tests/capi/abi/symbols.txt");
  BOOST_REQUIRE(symbols.is_open());
  for (std::string name; symbols >> name;) BOOST_TEST((find(name.c_str()) != nullptr), name);
  BOOST_TEST((find("bmoll_unknown") == nullptr));
  BOOST_TEST((find("malloc") == nullptr));
}

BOOST_AUTO_TEST_SUITE_END()
