#include <gmock/gmock.h>

#include <cstring>
#include <pugixml.hpp>
#include <thread>

#include "defeature/defeature.h"
#include "report/drawing.h"
#include "report/words.h"
#include "support/shapes.h"

namespace defeature::report {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

constexpr const char* hostile = "<script>\"it's\" & \x01\xE9";

/// A plate of 20 by 10 with a tiny hole, on the plane y = 7. Across it, u = 20 - x.
Face plate() {
  Face face{{test::rectangle({0, 0}, {20, 10}), test::reversed(test::circle({9, 4}, 0.02))},
            {{0, 7, 0}, {1, 0, 0}, {0, 0, 1}}};
  face.name = face.loops[0][0].name = hostile;
  return face;
}

Problem flow() {
  Problem problem;
  problem.boundaries = {{hostile, Neumann{{"1"}}, Formula{"x < 1e-6"}},
                        {"outlet", Dirichlet{}, Formula{"x > 19"}}};
  problem.quantity.boundary = hostile;
  return problem;
}

Report make_report() { return {{{simplify(plate(), flow())}}, {}, hostile, {hostile}}; }

std::vector<double> decode_array(const pugi::xml_document& vtu, const std::string& name) {
  const std::string digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  const std::string query = "//DataArray[@Name='" + name + "']";
  std::string bytes;
  std::size_t buffer = 0;
  int bits = 0;
  for (const char* c = vtu.select_node(query.c_str()).node().child_value(); *c != 0 && *c != '=';
       ++c) {
    buffer = buffer << 6 | digits.find(*c);
    bits += 6;
    if (bits >= 8) bytes += static_cast<char>(buffer >> (bits -= 8));
  }
  std::vector<double> values(bytes.size() / sizeof(double) - 1);
  std::memcpy(values.data(), &bytes[sizeof(double)], values.size() * sizeof(double));
  return values;
}

TEST(Report, NamesStayTextInEveryDocument) {
  const Report report = make_report();
  for (const std::string& picture : {to_svg(report), to_svg(plate(), flow())}) {
    pugi::xml_document document;
    ASSERT_TRUE(document.load_string(picture.c_str()));
    EXPECT_FALSE(document.select_node("//script"));
    EXPECT_TRUE(document.select_node("//text[contains(., '\uFFFD\u00E9')]"));
  }
  EXPECT_THAT(to_html(report), AllOf(Not(HasSubstr("<script")), HasSubstr("&#60;script&#62;")));
  EXPECT_THAT(to_json(report), HasSubstr("<script>\\\"it's\\\" & \\u0001"));
}

TEST(Report, ThePageHasAllItsPicturesInside) {
  const std::string page = to_html(make_report());
  for (const char* title : {"Outlines", "Solution", "Sensitivity", "Convergence"}) {
    EXPECT_THAT(page, HasSubstr(std::string("<h2>") + title));
  }
  for (std::size_t at = 0; (at = page.find("href=\"", at)) != std::string::npos; ++at) {
    EXPECT_EQ(page.substr(at + 6, 5), "data:");
  }
  EXPECT_THAT(page,
              AllOf(Not(HasSubstr(" src=")), Not(HasSubstr("nan ")), HasSubstr("filled hole")));
}

TEST(Report, TheGridHoldsTheSolutionInModelCoordinates) {
  pugi::xml_document vtu;
  ASSERT_TRUE(vtu.load_string(to_vtu(make_report()).c_str()));
  const std::vector<double> points = decode_array(vtu, "points");
  const std::vector<double> state = decode_array(vtu, "state");
  ASSERT_EQ(state.size(), vtu.select_node("//Piece/@NumberOfPoints").attribute().as_ullong());
  ASSERT_EQ(points.size(), 3 * state.size());
  for (std::size_t i = 0; i < state.size(); ++i) {
    ASSERT_NEAR(state[i], 20 - points[3 * i], 1e-6);
    ASSERT_EQ(points[3 * i + 1], 7);
  }
}

TEST(Report, RefusesResultsThatAreNotWhole) {
  EXPECT_THROW(to_json(Report{}), UsageError);
  EXPECT_THROW(to_html(Report{{{}}}), UsageError);
  EXPECT_THROW(to_vtu(SolveResult{}), UsageError);
}

TEST(Report, EncodesBase64AsRfc4648Does) {
  EXPECT_EQ(base64("foob") + base64("fooba") + base64("foobar"), "Zm9vYg==Zm9vYmE=Zm9vYmFy");
}

TEST(View, ShowsTheModelsAxesWhateverThePlanesOwn) {
  const Face face{{test::rectangle({0, 0}, {1, 2})}, {{}, {0, 1, 0}, {1, 0, 0}}};
  const View view({&face}, {{0, 0}, {200, 100}});
  EXPECT_EQ(view(face.plane.to_plane({0, 0, 0})), (Vec2{0, 100}));
  EXPECT_EQ(view(face.plane.to_plane({2, 0, 0})), (Vec2{200, 100}));
}

TEST(Library, PrintsNothingAndServesSeveralThreads) {
  const auto job = [](std::size_t number) {
    const std::string file = testing::TempDir() + "defeature-thread" + std::to_string(number) +
                             (number % 2 == 0 ? ".step" : ".igs");
    write_face(plate(), file);
    const Problem problem =
        parse_problem("equation.source = 'exp(-x)'\n[[boundary]]\ndirichlet = 0");
    std::string report = to_json({{{simplify(read_face(file), problem)}}});
    std::filesystem::remove(file);
    return report;
  };
  testing::internal::CaptureStdout();
  testing::internal::CaptureStderr();
  std::vector<std::string> reports(4);
  {
    std::vector<std::jthread> threads(reports.size());
    for (std::size_t i = 0; i < reports.size(); ++i) {
      threads[i] = std::jthread([&, i] { reports[i] = job(i); });
    }
  }
  EXPECT_EQ(testing::internal::GetCapturedStdout() + testing::internal::GetCapturedStderr(), "");
  for (std::size_t i = 0; i < 2; ++i) {
    EXPECT_EQ(reports[i], job(i));
    EXPECT_EQ(reports[i], reports[i + 2]);
  }
}

TEST(Library, StopsWhenTheCallbackSaysSo) {
  SimplifyOptions options;
  options.progress = [](const Iteration&) { return false; };
  EXPECT_THROW(simplify(plate(), flow(), options), Cancelled);
}

}  // namespace
}  // namespace defeature::report
