#include <fmt/format.h>

#include "cli/client/records.hpp"
#include "cli/commands/commands.hpp"
#include "cli/io/error.hpp"
#include "cli/io/json_writer.hpp"
#include "cli/io/text.hpp"

namespace bmoll::cli {
namespace {

std::string as_text(const std::vector<OptionInfo>& options) {
  std::string text = "Set these with -o NAME=VALUE, or under solver: in a model.\n";
  for (const OptionInfo& option : options) {
    text += fmt::format("\n{} (default: {})\n    {}\n    {}\n", option.name, option.default_value,
                        wrap(option.description, 4), wrap("Values: " + option.accepts, 4));
  }
  return text;
}

std::string markdown_cell(std::string_view text) {
  std::string cell;
  for (const char c : text) cell += c == '|' ? std::string("\\|") : std::string(1, c);
  return cell;
}

std::string as_markdown(const std::vector<OptionInfo>& options) {
  std::string text = R"(# Options

Set an option with `-o NAME=VALUE` on the [command line](command-line.md), under `solver:` in a
model, under `options:` in a [study](studies.md), or with `bmoll_set_option` in the
[C API](c-api.md). A model's own settings give way to the others.

`bmoll options --markdown` writes this page from the solver's table.

| Option | Default | Values | Meaning |
|---|---|---|---|
)";
  for (const OptionInfo& option : options) {
    text += fmt::format("| `{}` | `{}` | {} | {} |\n", option.name, option.default_value,
                        markdown_cell(option.accepts), markdown_cell(option.description));
  }
  return text;
}

}  // namespace

int options_command(const Arguments& arguments) {
  const std::vector<OptionInfo> options = list_options();
  if (!arguments.json) {
    print(arguments.markdown ? as_markdown(options) : as_text(options));
    return exit_success;
  }
  print_json([&](JsonWriter& json) {
    json.key("options").objects(options, [&](const OptionInfo& option) {
      json.member("name", option.name);
      json.member("default", option.default_value);
      json.member("accepts", option.accepts);
      json.member("description", option.description);
    });
  });
  return exit_success;
}

}  // namespace bmoll::cli
