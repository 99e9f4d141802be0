#include <algorithm>

#include "dsl/read/model_file.hpp"
#include "dsl/read/yaml.hpp"
#include "tests/fuzz/exercise.hpp"

namespace {

using namespace bmoll::dsl;

/// Made-up paths must not reach the machine's own files.
bool leaves_the_folder(const YamlNode& node) {
  return std::ranges::any_of(node.entries, [](const YamlNode::Entry& entry) {
    const bool is_path = entry.key.value == "file" &&
                         entry.value->text.value.find_first_of("/\\") != std::string::npos;
    return is_path || leaves_the_folder(*entry.value);
  });
}

void load(std::string_view bytes) {
  const std::string path = "csv/model.yaml";  // Beside the seeds of the CSV target.
  if (leaves_the_folder(*read_yaml(bytes, path))) return;
  bmoll::fuzz::compile_and_evaluate(read_model_text(bytes, path));
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return bmoll::fuzz::exercise(data, size, load);
}
