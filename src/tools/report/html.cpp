#include <fmt/format.h>

#include <algorithm>

#include "tools/report/charts.hpp"
#include "tools/report/mesh_scene.hpp"
#include "tools/report/pictures.hpp"
#include "tools/report/text.hpp"

namespace acmg {
namespace {

constexpr std::size_t bytes_for_levels = 3'500'000;
constexpr std::size_t bytes_for_error_map = 1'000'000;

constexpr std::string_view page_style = R"(
:root{color-scheme:light dark;--page:#f4f6f8;--card:#fff;--ink:#1b2733;--soft:#5b6875;
--line:#dde2e8;--accent:#2166ac;--pale:#8db9dd;--good:#1a7f4b;--bad:#b3261e;--warn:#b26a00}
@media(prefers-color-scheme:dark){:root{--page:#12171d;--card:#1c232b;--ink:#e6ebf0;--soft:#9aa7b4;
--line:#333e4a;--accent:#6db3f2;--pale:#3f6f99;--good:#5fd39a;--bad:#ff8a80;--warn:#f0b452}}
*{box-sizing:border-box}
body{margin:0;background:var(--page);color:var(--ink);font:15px/1.5 system-ui,sans-serif}
main{max-width:1120px;margin:auto;padding:24px 14px;display:grid;gap:14px;
grid-template-columns:repeat(2,minmax(0,1fr))}
header,.wide{grid-column:1/-1}
@media(max-width:760px){section{grid-column:1/-1}}
h1{margin:0;font-size:26px;line-height:1.25}h2{margin:0 0 10px;font-size:16px}
h1,p,li,dt,dd{overflow-wrap:anywhere}p,ul{margin:0}ul{padding-left:20px}
header p,dt,th,figcaption,.note{color:var(--soft)}.good{color:var(--good)}.bad{color:var(--bad)}
section{background:var(--card);border:1px solid var(--line);border-radius:8px;padding:16px}
.advice{border-left:4px solid var(--bad)}.warnings{border-left:4px solid var(--warn)}
dl{margin:0}dd{margin:0}dl div{display:grid;grid-template-columns:minmax(0,2fr) minmax(0,3fr);
gap:12px;padding:3px 0;border-top:1px solid var(--line)}
.figures dl{display:grid;gap:12px;grid-template-columns:repeat(auto-fit,minmax(140px,1fr))}
.figures dl div{display:block;border:0;padding:0}.figures dd{font-size:21px;font-weight:600}
.columns dl{columns:300px;column-gap:28px}.columns dl div{break-inside:avoid;
grid-template-columns:minmax(0,3fr) minmax(0,2fr)}
.scroll{overflow-x:auto}table{width:100%;border-collapse:collapse;font-variant-numeric:tabular-nums}
th,td{padding:4px 8px;text-align:right;white-space:nowrap}th{font-weight:500}
td{border-top:1px solid var(--line)}
section>svg,figure>svg{display:block;width:100%;max-height:620px}svg.scale{max-width:420px;margin:auto}
text{fill:var(--soft);font-size:12px}.grid{stroke:var(--line)}.mark{fill:var(--accent)}
.setup{fill:var(--pale)}.curve{fill:none;stroke:var(--accent);stroke-width:2}
.tolerance{stroke:var(--good);stroke-dasharray:5 4}
.pictures{display:grid;gap:18px;grid-template-columns:repeat(auto-fit,minmax(min(100%,420px),1fr))}
@media(max-width:480px){text{font-size:15px}}
@media(max-width:640px){tr:first-child{display:none}td{display:flex;justify-content:space-between;
border:0;padding:1px 0;font-size:15px}td:before{content:attr(data-name);color:var(--soft)}
td:first-child{border-top:1px solid var(--line);margin-top:6px;padding-top:6px;font-weight:600}}
figure{margin:12px 0 0}figcaption{text-align:center;font-size:14px}
)";

std::string html_section(const char* style, const char* title, const std::string& body) {
  if (body.empty()) return "";
  return fmt::format("<section class=\"{}\"><h2>{}</h2>\n{}</section>\n", style, title, body);
}

std::string html_paragraph(const char* style, std::string_view text) {
  return text.empty() ? "" : fmt::format("<p class=\"{}\">{}</p>", style, escape_markup(text));
}

std::string html_facts(const Facts& facts) {
  std::string items;
  for (const auto& [name, value] : facts) {
    items += fmt::format("<div><dt>{}</dt><dd>{}</dd></div>\n", escape_markup(name),
                         escape_markup(value));
  }
  return items.empty() ? "" : fmt::format("<dl>{}</dl>", items);
}

Facts in_words(Facts facts) {
  for (auto& fact : facts) fact.first = with_spaces(fact.first);
  return facts;
}

std::string html_list(const std::vector<std::string>& texts) {
  std::string items;
  for (const std::string& text : texts) items += fmt::format("<li>{}</li>\n", escape_markup(text));
  return items.empty() ? "" : fmt::format("<ul>{}</ul>", items);
}

std::string html_table(const Cells& cells) {
  std::string rows;
  for (const auto& row : cells) {
    rows += "<tr>";
    // On a narrow screen each row becomes a list, whose items need their names.
    for (std::size_t k = 0; k < row.size(); ++k) {
      rows += &row == cells.data() ? fmt::format("<th>{}</th>", escape_markup(row[k]))
                                   : fmt::format("<td data-name=\"{}\">{}</td>",
                                                 escape_markup(cells[0][k]), escape_markup(row[k]));
    }
    rows += "</tr>\n";
  }
  return fmt::format("<div class=\"scroll\"><table>{}</table></div>", rows);
}

std::string level_figures(const PlaneMesh& plane, const std::vector<LevelView>& levels) {
  std::string figures;
  for (std::size_t k = 0; k < levels.size(); ++k) {
    const Index count = std::ranges::max(levels[k].macroelements) + 1;
    if (count == 0) continue;
    const Picture picture =
        macroelement_picture(plane, levels[k], bytes_for_levels / levels.size());
    const char* extent = picture.is_part ? " (detail)" : "";
    figures += fmt::format(
        "<figure>{}<figcaption>Level {}: {} macroelements, {} coarse "
        "nodes{}</figcaption></figure>\n",
        picture.svg, k, with_commas(count), with_commas(count_of(levels[k].coarse_nodes)),
        picture.svg.empty() ? " (too intricate to draw)" : extent);
  }
  if (figures.empty()) return html_paragraph("note", "The mesh was not coarsened.");
  return html_paragraph("note",
                        "Each patch is a macroelement, and each dot a node of the next level. "
                        "Grey elements are in no macroelement.") +
         fmt::format("<div class=\"pictures\">{}</div>", figures);
}

std::string error_figure(const std::optional<PlaneMesh>& plane, const Table& estimate) {
  if (estimate.empty()) return "";
  double largest = 0;
  for (const double value : estimate.values) largest = std::max(largest, std::abs(value));
  const std::string caption = fmt::format(
      "The estimated nodal error of the plain solution, in magnitude: at most {:.2e}.", largest);
  if (!plane) return html_paragraph("note", caption);
  return fmt::format("<figure>{}<figcaption>{}</figcaption></figure>",
                     field_picture(*plane, estimate.values, bytes_for_error_map), caption);
}

std::string mesh_sections(const MeshScene& view) {
  const std::optional<PlaneMesh> plane = view.mesh != nullptr ? to_plane(*view.mesh) : std::nullopt;
  const char* no_picture =
      view.mesh != nullptr ? "Only a plane mesh is drawn here. To see this one, open the file of "
                             "--vtu in ParaView."
                           : "To see them, give the elements and coordinates of a 2D mesh.";
  return html_section("wide", "Error estimate", error_figure(plane, view.error_estimate)) +
         html_section(
             "wide", "Macroelements",
             plane ? level_figures(*plane, view.levels) : html_paragraph("note", no_picture));
}

}  // namespace

std::string html_report(const Statistics& statistics, const Facts& inputs, const MeshScene& view) {
  const std::string sections =
      html_section("wide advice", "Advice", html_paragraph("", statistics.advice)) +
      html_section("wide warnings", "Warnings", html_list(statistics.warnings)) +
      html_section("wide figures", "Summary", html_facts(key_figures(statistics))) +
      html_section("", "Residual history", residual_chart(statistics)) +
      html_section("", "Where the time went", time_chart(statistics)) +
      html_section("wide", "Levels", html_table(level_table(statistics))) +
      html_section("wide", "Composite mesh", html_facts(in_words(statistics.composite))) +
      mesh_sections(view) +
      html_section("", "Detected", html_facts(in_words(statistics.detected))) +
      html_section("", "Plan", html_facts(in_words(statistics.plan))) +
      html_section("", "Files", html_facts(inputs)) +
      html_section("wide columns", "Options used", html_facts(statistics.options));
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>acmg: {0}</title><style>{1}</style></head>
<body><main><header><p>acmg: {0}</p><h1 class="{2}">{3}</h1></header>
{4}</main></body></html>
)",
                     escape_markup(inputs.empty() ? "report" : inputs[0].second), page_style,
                     statistics.converged ? "good" : "bad", outcome(statistics), sections);
}

}  // namespace acmg
