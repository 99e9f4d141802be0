#include "cli/io/json_writer.hpp"

#include <fmt/format.h>

#include <cmath>
#include <cstdint>
#include <utility>

#include "cli/io/text.hpp"

namespace bmoll::cli {
namespace {

Writer document(const JsonMembers& members) {
  return [&members](Output& output) {
    JsonWriter json(output);
    json.object([&] {
      json.member("format", 1);
      members(json);
    });
    output << "\n";
  };
}

}  // namespace

JsonWriter& JsonWriter::key(std::string_view name) {
  value(name);
  output_ << ": ";
  after_key_ = true;
  return *this;
}

void JsonWriter::value(std::string_view text) {
  begin_item();
  write_string(text);
}

void JsonWriter::value(double number) {
  begin_item();
  write_number(number);
}

void JsonWriter::value(std::span<const double> numbers) {
  literal("[");
  for (const double& number : numbers) {
    if (&number != numbers.data()) output_ << ", ";
    write_number(number);
  }
  output_ << "]";
}

void JsonWriter::value(std::span<const std::string> texts) {
  literal("[");
  for (const std::string& text : texts) {
    if (&text != texts.data()) output_ << ", ";
    write_string(text);
  }
  output_ << "]";
}

void JsonWriter::open(std::string_view bracket) {
  literal(bracket);
  ++depth_;
  first_ = true;
}

void JsonWriter::close(std::string_view bracket) {
  --depth_;
  if (!std::exchange(first_, false)) output_ << "\n" << std::string(2 * depth_, ' ');
  output_ << bracket;
}

void JsonWriter::begin_item() {
  if (std::exchange(after_key_, false) || depth_ == 0) return;
  output_ << (std::exchange(first_, false) ? "\n" : ",\n") << std::string(2 * depth_, ' ');
}

void JsonWriter::literal(std::string_view text) {
  begin_item();
  output_ << text;
}

void JsonWriter::write_number(double number) {
  if (std::isfinite(number)) {
    output_.number(number);
  } else {
    output_ << "null";
  }
}

void JsonWriter::write_string(std::string_view text) {
  output_ << "\"";
  while (!text.empty()) {
    const std::string_view before = text;
    const char32_t c = take_character(text);
    if (c == '\n') {
      output_ << "\\n";
    } else if (is_control(c) || c == 0xFFFD) {
      output_ << fmt::format("\\u{:04x}", static_cast<std::uint32_t>(c));
    } else {
      output_ << (c == '"' || c == '\\' ? "\\" : "")
              << before.substr(0, before.size() - text.size());
    }
  }
  output_ << "\"";
}

std::string json_text(const JsonMembers& members) { return Output::collect(document(members)); }

void print_json(const JsonMembers& members) { write_standard_output(document(members)); }

void write_json_file(const std::filesystem::path& path, const JsonMembers& members) {
  write_file(path, document(members));
}

}  // namespace bmoll::cli
