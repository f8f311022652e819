//! Line plots, as SVG.

use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use plotters::prelude::*;

/// Okabe and Ito's colours, which readers with any kind of colour vision can tell apart.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(140, 140, 140),
];

/// An axis. For a logarithmic one, give logarithms and a `label` that undoes them.
pub struct Axis<'a> {
    /// What it measures.
    pub title: &'a str,
    /// Points outside are left out.
    pub range: Range<f64>,
    /// The text of a tick.
    pub label: fn(&f64) -> String,
}

/// A name and its points.
pub type Series = (String, Vec<(f64, f64)>);

/// Writes one plot, with its legend at the right.
pub fn draw(path: &Path, title: &str, [x, y]: [Axis; 2], series: &[Series]) -> Result<()> {
    let root = SVGBackend::new(path, (860, 460)).into_drawing_area();
    root.fill(&WHITE)?;
    let (area, legend) = root.split_horizontally(670);
    let mut chart = ChartBuilder::on(&area)
        .caption(title, ("sans-serif", 20))
        .margin(14)
        .x_label_area_size(44)
        .y_label_area_size(64)
        .build_cartesian_2d(x.range.clone(), y.range.clone())?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .x_labels(12)
        .label_style(("sans-serif", 15))
        .x_desc(x.title)
        .y_desc(y.title)
        .x_label_formatter(&x.label)
        .y_label_formatter(&y.label)
        .draw()?;
    for (((name, points), colour), row) in series.iter().zip(COLOURS.iter().cycle()).zip(0..) {
        let shown = points
            .iter()
            .copied()
            .filter(|(_, value)| y.range.contains(value));
        chart.draw_series(LineSeries::new(shown, colour.stroke_width(2)))?;
        let height = 56 + 24 * row;
        legend.draw(&PathElement::new(
            [(0, height), (24, height)],
            colour.stroke_width(3),
        ))?;
        legend.draw(&Text::new(
            name.as_str(),
            (32, height - 6),
            ("sans-serif", 16),
        ))?;
    }
    Ok(root.present()?)
}
