#pragma once

#include <cstddef>
#include <string>

#include "defeature/simplify.h"

namespace defeature::report {

/// SVG elements for a result that has its analysis; empty where there is nothing to show.
/// `id` must differ between the solution plots of one page.
std::string solution_plot(const SimplifyResult& result, std::size_t id);
std::string sensitivity_plot(const SimplifyResult& result);
std::string convergence_plot(const SimplifyResult& result, const SimplifyOptions& options);

}  // namespace defeature::report
