#pragma once

namespace alisio {

/// The whole program, with the models and commands that are registered. Returns the exit status.
int run_application(int argc, const char* const* argv);

} // namespace alisio
