#pragma once

#include <string>
#include <string_view>

namespace defeature::report {

/// A whole page in the project's style, which runs no script. `body` is markup.
std::string html_page(std::string_view title, std::string_view body);

/// A prominent figure with its label, for a `<div class="figures">`. Both are text.
std::string html_figure(std::string_view label, std::string_view value);

}  // namespace defeature::report
