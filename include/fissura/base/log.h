// The terminal and log.txt. Only rank 0 writes.
#pragma once

#include <string>

namespace fissura::log {

void line(const std::string& text);
void warning(const std::string& text);
/// Goes to standard error, from whichever rank calls it.
void error(const std::string& text);

/// Appends all lines, earlier ones included, to `path`.
void copy_to(const std::string& path);

/// The width of the terminal, or 0 if the output goes to a file or a pipe.
int terminal_width();
/// A line at the foot of a terminal that the next one replaces. It is not logged.
void status(const std::string& text);

}  // namespace fissura::log
