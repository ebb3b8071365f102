//! A page as one HTML file that needs nothing else.

use std::fmt::Write;

use super::page::{Block, Page};
use super::playback::MAX_EMBEDDED_BYTES;
use super::table::Grid;
use super::web;
use leat_core::wording::{Text, UnitSystem};

pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

impl Page {
    /// The page as one HTML document, with its charts and maps. It loads nothing from elsewhere.
    pub fn to_html(&self, system: UnitSystem) -> String {
        let (mut style, mut script) = (web::PAGE_STYLE.to_owned(), web::still_script());
        let playbacks = self.blocks.iter().filter_map(|block| match block {
            Block::Playback(playback) => Some(playback.in_units(system).embedded().unwrap_or("null".into())),
            _ => None,
        });
        let playbacks: Vec<String> = playbacks.collect();
        if !playbacks.is_empty() {
            style += &web::style();
            let (modules, playbacks, megabytes) = (web::script(), playbacks.join(","), MAX_EMBEDDED_BYTES / 1_000_000);
            _ = writeln!(script, "{{\n{modules}showPlaybacks([{playbacks}], {megabytes});\n}}");
        }
        format!(
            "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{style}</style></head>\n\
             <body>{body}<footer>leat {version}</footer>\n<script>\n\"use strict\";\n{script}</script></body></html>\n",
            title = escape(&self.title_in(system)),
            body = self.to_html_fragment(system),
            version = env!("CARGO_PKG_VERSION"),
        )
    }

    /// The page with no style and no script, to stand inside another, such as a notebook.
    #[doc(hidden)]
    pub fn to_html_fragment(&self, system: UnitSystem) -> String {
        let units = self.units(system);
        let show = |text: &Text| escape(&text.in_units(units));
        let mut html = format!("<h1>{}</h1>\n", show(&self.title));
        for block in &self.blocks {
            _ = match block {
                Block::Heading(text) => writeln!(html, "<h2>{}</h2>", show(text)),
                Block::Text(text) => writeln!(html, "<p>{}</p>", show(text)),
                Block::Table(table) => {
                    writeln!(html, "<div class=\"table\"><table>{}</table></div>", rows(&table.grid(system)))
                }
                Block::Chart { chart, caption } => match chart.to_svg(units) {
                    Some(svg) => writeln!(html, "<figure>{svg}<figcaption>{}</figcaption></figure>", show(caption)),
                    None => Ok(()),
                },
                Block::Playback(_) => writeln!(html, "<div class=\"playback\"></div>"),
                Block::Plan { plan, caption } => writeln!(html, "{}", drawing(&show(caption), &plan.to_svg(units))),
                Block::Profile { profile, caption } => {
                    writeln!(html, "{}", drawing(&show(caption), &profile.to_svg(units)))
                }
                Block::Map { map, caption } => writeln!(
                    html,
                    "<figure>{}<figcaption>{} Drag to pan, click and scroll to zoom, double-click to reset.</figcaption></figure>",
                    map.to_svg(units),
                    show(caption)
                ),
            };
        }
        html
    }
}

/// A drawing has its title above it.
fn drawing(title: &str, svg: &str) -> String {
    format!("<figure class=\"drawing\"><figcaption>{title}</figcaption>{svg}</figure>")
}

fn rows(table: &Grid) -> String {
    let classes: Vec<&str> =
        table.is_numeric.iter().map(|&is_numeric| if is_numeric { " class=\"number\"" } else { "" }).collect();
    let row = |tag: &str, cells: &[String]| {
        let cells = cells
            .iter()
            .zip(&classes)
            .map(|(cell, class)| format!("<{tag}{class}>{}</{tag}>", escape(cell).replace('\n', "<br>")));
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    };
    let head = if table.headings.is_empty() {
        String::new()
    } else {
        format!("<thead>{}</thead>", row("th", &table.headings))
    };
    head + &table.rows.iter().map(|cells| row("td", cells)).collect::<String>()
}
