//! The manual's float figures: their data, and their plots.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use mm_benches::plot::{self, Axis, Series};
use mm_timing::Size;

use crate::contest::Setting;
use crate::{Element, Layout, errors};

/// Their binary logarithms.
const SIDES: std::ops::RangeInclusive<u32> = 3..=13;
const LONGEST_NAIVE_SIDE: usize = 1024;

/// Each is timed in all eight layouts.
#[rustfmt::skip]
const SHAPES: [&str; 24] = [
    "8", "16", "40", "100", "500",
    "4000x4000x1", "300x300x1", "300x300x3", "300x300x7", "5x200x200", "550x1x329", "1375x4x3",
    "100000x16x16", "20000x64x64", "3000x3000x8", "20x1024x1024", "32x3000x3000",
    "3000x32x3000", "2000x256x2000",
    "1x1000000x1", "8x200000x8", "64x100000x64", "60x50000x70", "1500",
];
const GRAM_SHAPES: [&str; 6] = ["64", "256", "1024", "2048", "4096", "100x20000x100"];
const RANDOM_SHAPES: usize = 200;
const RANDOM_SQUARES: usize = 30;
/// Small products are many, so each gets less time.
const SHORT_TURN: Duration = Duration::from_millis(3);

pub fn write(folder: &Path, setting: Setting) -> Result<()> {
    ensure!(
        setting.openblas.is_some(),
        "the figures need OpenBLAS: run benches/peers/install"
    );
    fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    let elements: [Element; 2] = ["f64".parse()?, "f32".parse()?];
    let kinds = [(0, 1), (1, 1), (0, 2), (1, 2)].map(|(index, threads)| Setting {
        element: &elements[index],
        threads,
        ..setting
    });
    squares(folder, &kinds)?;
    shapes(folder, &kinds)?;
    random_sizes(folder, &kinds)?;
    gram(folder, &kinds)?;
    if setting.arguments.resume && folder.join("errors.svg").exists() {
        Ok(())
    } else {
        accuracy(folder)
    }
}

/// A file with a line for each setting.
struct Table {
    file: File,
    /// Lines that need not be measured again.
    kept: String,
}

impl Table {
    const RIVALS: [&str; 5] = ["matmul", "OpenBLAS", "faer", "i-k-j loop", "i-j-k loop"];

    fn new(path: &Path, setting: Setting) -> Result<Self> {
        let kept = if setting.arguments.resume {
            fs::read_to_string(path).unwrap_or_default()
        } else {
            String::new()
        };
        let mut file =
            File::create(path).with_context(|| format!("cannot write {}", path.display()))?;
        let rates = Self::RIVALS.map(|name| format!("{name} Gop/s")).join(",");
        writeln!(
            file,
            "type,threads,size,layout,rounds,speed,lower quartile,upper quartile,{rates}"
        )?;
        Ok(Self { file, kept })
    }

    /// Writes all the kept lines, and returns their number.
    fn keep_all(&mut self) -> Result<usize> {
        let lines: Vec<_> = self.kept.lines().skip(1).collect();
        for line in &lines {
            writeln!(self.file, "{line}")?;
        }
        Ok(lines.len())
    }

    /// Returns our speed over the fastest peer, and the rate of each rival that ran.
    fn measure(&mut self, setting: Setting) -> Result<(f64, Vec<Option<f64>>)> {
        let key = format!(
            "{},{},{},{},",
            setting.element.name, setting.threads, setting.size, setting.layout
        );
        let figures = match self.kept.lines().find_map(|line| line.strip_prefix(&key)) {
            Some(figures) => figures.to_owned(),
            None => Self::figures(setting)?,
        };
        writeln!(self.file, "{key}{figures}")?;
        let numbers: Vec<Option<f64>> = figures.split(',').map(|cell| cell.parse().ok()).collect();
        let [_, Some(speed), _, _, rates @ ..] = &numbers[..] else {
            bail!("cannot read the line {key}{figures}")
        };
        Ok((*speed, rates.to_vec()))
    }

    fn figures(setting: Setting) -> Result<String> {
        // Slow products get fewer turns. The first of those also waits for fresh pages, so only the
        // very slowest may have as few as three.
        let is_brief = setting.threads > 1 || setting.turn == SHORT_TURN;
        let most = if is_brief { 7 } else { 15 };
        let rounds = ((7e11 / setting.size.operations()) as usize).clamp(3, most) | 1;
        let scores = Setting { rounds, ..setting }.run()?;
        let of = |name: &str| scores.iter().find(|score| score.name == name);
        let [low, middle, high] = of("matmul")
            .and_then(|score| score.speed)
            .context("no peer ran")?;
        let rates = Self::RIVALS
            .map(|name| of(name).map_or(String::new(), |score| format!("{:.2}", score.rate)));
        Ok(format!(
            "{rounds},{middle:.2},{low:.2},{high:.2},{}",
            rates.join(",")
        ))
    }
}

fn squares(folder: &Path, kinds: &[Setting]) -> Result<()> {
    let mut table = Table::new(&folder.join("squares.csv"), kinds[0])?;
    let mut rates = Table::RIVALS.map(|name| (name.to_owned(), Vec::new()));
    let mut speeds = Vec::new();
    for (index, &kind) in kinds.iter().enumerate() {
        let mut points = Vec::new();
        for power in SIDES {
            let side = 1 << power;
            let has_naive_loops = index == 0 && side <= LONGEST_NAIVE_SIDE;
            let (speed, measured) = table.measure(Setting {
                size: Size([side; 3]),
                has_naive_loops,
                ..kind
            })?;
            points.push((power.into(), speed));
            for ((_, points), rate) in rates.iter_mut().zip(measured).filter(|_| index == 0) {
                points.extend(rate.map(|rate| (power.into(), rate)));
            }
        }
        speeds.push((
            format!(
                "{}, {} thread{}",
                kind.element.name,
                kind.threads,
                if kind.threads > 1 { "s" } else { "" }
            ),
            points,
        ));
    }
    let first = f64::from(*SIDES.start());
    let last = f64::from(*SIDES.end());
    let sides = || Axis {
        title: "n",
        range: first..last,
        label: |power| format!("{:.0}", power.exp2()),
    };
    let highest = |series: &[Series]| {
        series
            .iter()
            .flat_map(|(_, points)| points)
            .fold(0.0, |most, point| point.1.max(most))
    };

    let axis = Axis {
        title: "2n³ / time, in Gop/s",
        range: 0.0..1.05 * highest(&rates),
        label: |rate| format!("{rate:.0}"),
    };
    plot::draw(
        &folder.join("rates.svg"),
        "f64 on one thread",
        [sides(), axis],
        &rates,
    )?;

    speeds.push(("the faster peer".into(), vec![(first, 1.0), (last, 1.0)]));
    let axis = Axis {
        title: "Speed",
        range: 0.0..1.05 * highest(&speeds),
        label: |speed| format!("{speed:.1}x"),
    };
    plot::draw(
        &folder.join("speeds.svg"),
        "matmul over the faster of OpenBLAS and faer",
        [sides(), axis],
        &speeds,
    )
}

fn parse(size: &str) -> Result<Size> {
    size.parse().map_err(anyhow::Error::msg)
}

fn shapes(folder: &Path, kinds: &[Setting]) -> Result<()> {
    let mut table = Table::new(&folder.join("shapes.csv"), kinds[0])?;
    for &kind in &kinds[..2] {
        for size in SHAPES {
            for bits in 0..8 {
                table.measure(Setting {
                    size: parse(size)?,
                    layout: Layout([4, 2, 1].map(|bit| bits & bit != 0)),
                    turn: SHORT_TURN,
                    ..kind
                })?;
            }
        }
    }
    Ok(())
}

/// They are drawn anew for each run, so that nothing is tuned to them.
fn random_sizes(folder: &Path, kinds: &[Setting]) -> Result<()> {
    let mut table = Table::new(&folder.join("random.csv"), kinds[0])?;
    for _ in table.keep_all()?..RANDOM_SHAPES {
        // Most sides are drawn evenly in their logarithm, so that short ones occur too.
        let side = |()| match fastrand::u8(..4) {
            0 => fastrand::usize(1..=3000),
            _ => 3000f64.powf(fastrand::f64()) as usize,
        };
        table.measure(Setting {
            size: Size([(); 3].map(side)),
            layout: Layout([(); 3].map(|()| fastrand::bool())),
            turn: SHORT_TURN,
            ..kinds[fastrand::usize(..2)]
        })?;
    }
    let mut table = Table::new(&folder.join("between.csv"), kinds[0])?;
    for _ in table.keep_all()?..RANDOM_SQUARES {
        let side = 1000.0 * 9f64.powf(fastrand::f64());
        let size = Size([side as usize; 3]);
        table.measure(Setting { size, ..kinds[0] })?;
    }
    Ok(())
}

fn gram(folder: &Path, kinds: &[Setting]) -> Result<()> {
    let mut table = Table::new(&folder.join("gram.csv"), kinds[0])?;
    let element = &"gram".parse()?;
    for size in GRAM_SHAPES {
        for (threads, layout) in [(1, "nn"), (1, "tn"), (2, "nn")] {
            table.measure(Setting {
                element,
                threads,
                size: parse(size)?,
                layout: layout.parse()?,
                ..kinds[0]
            })?;
        }
    }
    Ok(())
}

fn accuracy(folder: &Path) -> Result<()> {
    let mut series = [errors::by_depth::<f32>(), errors::by_depth::<f64>()].concat();
    let mut text = String::from("type and scheme,levels,error\n");
    for (name, points) in &mut series {
        for (levels, error) in points {
            text += &format!("{name},{levels},{error:.1e}\n");
            *error = error.log10();
        }
    }
    fs::write(folder.join("errors.csv"), text)?;
    let axes = [
        Axis {
            title: "Levels",
            range: 0.0..errors::DEEPEST.into(),
            label: |levels| format!("{levels}"),
        },
        Axis {
            title: "Largest error over the typical entry",
            range: -15.0..-2.0,
            label: |power| format!("1e{power}"),
        },
    ];
    plot::draw(
        &folder.join("errors.svg"),
        &format!("Error by depth, at n = {}", errors::SIDE),
        axes,
        &series,
    )
}
