#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace bmoll::cli {

/// Buffered writing to a descriptor that it does not own. A failed write throws Error.
class Output {
 public:
  Output(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}

  /// What `writer` writes, as text.
  static std::string collect(const std::function<void(Output&)>& writer);

  Output& operator<<(std::string_view text);
  /// The shortest text that reads back as the same number.
  void number(double value);
  void flush();

 private:
  int descriptor_;
  std::string name_;
  std::string buffer_;
};

using Writer = std::function<void(Output&)>;

void write_standard_output(const Writer& writer);
void print(std::string_view text);
/// A line for standard error, without its control characters.
void print_message(std::string_view text);

/// Replaces the file in one step, so that a failure leaves the earlier one. A link is followed, and
/// a device or pipe is written in place.
void write_file(const std::filesystem::path& path, const Writer& writer);
void write_file(const std::filesystem::path& path, std::string_view text);
void make_folder(const std::filesystem::path& path);

/// Throws unless write_file is likely to work and the file is none of the inputs. Changes nothing.
void check_writable(const std::filesystem::path& path, const std::vector<std::string>& inputs);
/// The same for files in a folder, which need not exist yet.
void check_writable_folder(const std::filesystem::path& path);
bool same_file(const std::filesystem::path& first, const std::filesystem::path& second);
/// A device, a pipe, or wherever standard output goes.
bool is_stream(const std::filesystem::path& path);

}  // namespace bmoll::cli
