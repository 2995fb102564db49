// Everything that ends a run early is one of these errors. main() prints it once, and exits with
// its status.
#pragma once

#include <stdexcept>
#include <string>

namespace fissura {

enum class ExitStatus { finished = 0, failure = 1, bad_input = 2, not_converged = 3, stopped = 4 };

inline constexpr const char* out_of_memory =
    "out of memory. Use fewer cells, more nodes, or 'Linear solver = trilinos amg'.";

/// An error with a message for the user and the exit status that goes with it.
class Error : public std::runtime_error {
 public:
  explicit Error(const std::string& message, ExitStatus status = ExitStatus::failure)
      : std::runtime_error(message), status_(status) {}
  ExitStatus status() const { return status_; }

 private:
  ExitStatus status_;
};

/// A mistake in the user's input. `place` is a file with its line, or a command-line option.
class InputError : public Error {
 public:
  InputError(const std::string& place, const std::string& cause_and_cure)
      : Error(place + ": " + cause_and_cure, ExitStatus::bad_input) {}
};

}  // namespace fissura
