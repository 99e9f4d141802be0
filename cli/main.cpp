#include <bmoll.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <cctype>
#include <new>

#include "cli/commands/commands.hpp"
#include "cli/heap.hpp"
#include "cli/io/error.hpp"
#include "cli/io/output.hpp"
#include "cli/io/terminal.hpp"

namespace bmoll::cli {
namespace {

constexpr const char* examples = R"(Examples:
  bmoll solve examples/tariff.yaml --report tariff.html
  bmoll solve examples/sp1.yaml -f cvar -o cvar_level=0.8 --set n=50 --json
  bmoll eval examples/sp1.yaml --x -1.5
  bmoll study examples/studies/caution.yaml --out caution

Exit status: 0 for converged or completed, 1 for any other status, 2 for bad input or usage.
Run `bmoll COMMAND --help` for a command's flags.)";

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", std::string("bmoll ") + bmoll_version(),
                          "Print the version");
    app_.require_subcommand(0, 1);
    app_.get_formatter()->label("SUBCOMMAND", "COMMAND");
    add_solve();
    add_eval();
    add_problem(add_command("check", "Validate a problem and test its assumptions", check_command));
    add_study();
    CLI::App& options =
        add_command("options", "List every option with its default and meaning", options_command);
    options.add_flag("--markdown", arguments_.markdown, "Print a Markdown page")
        ->excludes("--json");
    app_.footer(examples);
  }

  int run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::CallForVersion& version) {
      print(std::string(version.what()) + "\n");
      return exit_success;
    } catch (const CLI::CallForHelp&) {
      print(app_.help());
      return exit_success;
    } catch (const CLI::ParseError& error) {
      throw Error(usage_fault(error));
    }
    if (command_ != nullptr) return command_(arguments_);
    print_message(app_.help());
    return exit_bad_input;
  }

 private:
  using Command = int (*)(const Arguments&);

  CLI::App& add_command(const std::string& name, const std::string& job, Command command) {
    CLI::App& app = *app_.add_subcommand(name, job)->group("Commands");
    app.callback([this, command] { command_ = command; });
    app.add_flag("--json", arguments_.json, "Print JSON");
    return app;
  }

  static CLI::Option* add_text(CLI::App& app, const std::string& name, std::string& text,
                               const std::string& kind, const std::string& help) {
    // An unset shell variable must not pass for a flag that was left out.
    const auto filled = [](const std::string& value) { return value.empty() ? "it is empty" : ""; };
    return app.add_option(name, text, help)->type_name(kind)->check(filled);
  }

  void add_problem(CLI::App& app) {
    add_text(app, "PROBLEM", arguments_.path, "", "A model file, or a plugin's path or name")
        ->required();
    app.add_option("--set", arguments_.parameters, "Set a parameter of the problem")
        ->type_name("NAME=VALUE")
        ->allow_extra_args(false);
    app.add_option("-o,--option", arguments_.options, "Set an option; see `bmoll options`")
        ->type_name("NAME=VALUE")
        ->allow_extra_args(false);
  }

  void add_formulation(CLI::App& app) {
    add_text(app, "-f,--formulation", arguments_.formulation, "NAME",
             "opt, rn, ra, cvar, or all (the default): opt, rn and ra side by side");
  }

  void add_solution(CLI::App& app) {
    add_text(app, "--solution", arguments_.solution, "FILE.csv",
             "Write each decision and response under its names and labels");
  }

  void add_solve() {
    CLI::App& app = add_command("solve", "Find the best decision", solve_command);
    add_problem(app);
    add_formulation(app);
    app.add_flag("-v,--verbose", arguments_.verbose,
                 "Print a line per iteration to standard error");
    add_solution(app);
    add_text(app, "--trace", arguments_.trace, "FILE.csv", "Write a row per iteration");
    add_text(app, "--report", arguments_.report, "FILE.html",
             "Write a page with figures, and the figures as SVG in FILE-figures/");
    add_text(app, "--figures", arguments_.figures, "DIR", "Write the SVG figures here");
  }

  void add_eval() {
    CLI::App& app = add_command("eval", "Find a decision's value and gradient", eval_command);
    add_problem(app);
    add_formulation(app);
    add_text(app, "--x", arguments_.x, "V1,V2,...", "The decision, or @FILE to read it")
        ->required();
    add_solution(app);
  }

  void add_study() {
    CLI::App& app =
        add_command("study", "Repeat runs over seeds, starts and option values", study_command);
    add_text(app, "STUDY", arguments_.path, "", "A study file")->required();
    add_text(app, "--out", arguments_.out, "DIR", "The output folder; run again to resume")
        ->required();
    app.add_option("-j,--jobs", arguments_.jobs,
                   "Trials at once; by default one per core, or per MPI rank")
        ->type_name("N")
        ->check(CLI::Range(1, 1024).description(""));
  }

  [[nodiscard]] std::string usage_fault(const CLI::ParseError& error) const {
    const std::vector<CLI::App*> chosen = app_.get_subcommands();
    if (chosen.empty() && !app_.remaining().empty()) {
      return "'" + app_.remaining().front() +
             "' is not a command\nhint: the commands are solve, eval, check, study and options";
    }
    const std::string command = chosen.empty() ? "" : chosen.front()->get_name() + " ";
    return std::string(error.what()) + "\nhint: run `bmoll " + command + "--help`";
  }

  CLI::App app_{"Solves bilevel problems whose lower level has several objectives.", "bmoll"};
  Arguments arguments_;
  Command command_ = nullptr;
};

/// A fault in a file opens with PATH:LINE, where editors look for it.
bool starts_with_place(std::string_view message) {
  const std::string_view place = message.substr(0, message.find(": "));
  return place.find(':') != std::string_view::npos &&
         std::isdigit(static_cast<unsigned char>(place.back())) != 0;
}

int run(int argc, char** argv) {
  try {
    return CommandLine().run(argc, argv);
  } catch (const std::bad_alloc&) {
    print_message("bmoll: out of memory");
  } catch (const std::exception& error) {
    print_message(std::string(starts_with_place(error.what()) ? "" : "bmoll: ") + error.what());
  }
  return exit_bad_input;
}

}  // namespace
}  // namespace bmoll::cli

int main(int argc, char** argv) {
  bmoll::cli::tune_heap();
  bmoll::cli::survive_failed_writes();
  return bmoll::cli::run(argc, argv);
}
