//! Strassen's scheme, as papers and programs write it.

/// Each `*` is a product, and each name a letter and its digits.
pub const PLAIN: &str = "\
M1 = (A11 + A22)*(B11 + B22)
M2 = (A21 + A22)*B11
M3 = A11*(B12 - B22)
M4 = A22*(B21 - B11)
M5 = (A11 + A12)*B22
M6 = (A21 - A11)*(B11 + B12)
M7 = (A12 - A22)*(B21 + B22)
C11 = M1 + M4 - M5 + M7
C12 = M3 + M5
C21 = M2 + M4
C22 = M1 - M2 + M3 + M6";

pub const CLASSICAL: &str = "\
C11 = A11 B11 + A12 B21, C12 = A11 B12 + A12 B22,
C21 = A21 B11 + A22 B21, C22 = A21 B12 + A22 B22.";

/// With each name spelt anew, from its letter and its digits.
fn renamed(spell: impl Fn(char, &[usize]) -> String) -> String {
    let mut text = String::new();
    let mut chars = PLAIN.chars().peekable();
    while let Some(c) = chars.next() {
        let digit = || chars.next_if(|x| c.is_alphabetic() && x.is_ascii_digit());
        let digits: Vec<_> = std::iter::from_fn(digit).map(|x| x as usize - 48).collect();
        text += &if digits.is_empty() {
            c.into()
        } else {
            spell(c, &digits)
        };
    }
    text
}

/// The same for the entries alone.
fn with_entries(spell: impl Fn(char, usize, usize) -> String) -> String {
    renamed(|letter, digits| match digits {
        [row, col] => spell(letter, *row, *col),
        _ => format!("{letter}{}", digits[0]),
    })
}

fn each_line(text: &str, change: impl Fn(usize, &str) -> String) -> String {
    (1..)
        .zip(text.lines())
        .map(|(number, line)| change(number, line) + "\n")
        .collect()
}

pub fn all() -> Vec<(&'static str, String)> {
    let latex = renamed(|letter, digits| {
        format!(
            "\\mathbf {{{letter}}} _{{{}}}",
            format!("{digits:?}").trim_matches(['[', ']'])
        )
    });
    let latex = latex
        .replace('*', " {\\color {red}\\times } ")
        .replace('(', "\\left(")
        .replace(')', "\\right)");
    let (products, results) = PLAIN.split_at(PLAIN.find("C11").unwrap());
    let calls = each_line(PLAIN, |_, line| match line.split_once('*') {
        Some((left, right)) => format!(
            "    {}, {right}, n // 2)",
            left.replace("= ", "= self.recurse(")
        ),
        None => format!("    {line}"),
    });
    let letter = |matrix: char, at: usize| match matrix {
        'A' => ["a", "b", "c", "d"][at].to_owned(),
        // By columns.
        'B' => ["e", "g", "f", "h"][at].to_owned(),
        _ => ["r", "s", "t", "u"][at].to_owned(),
    };
    let italic = |c: char| match c {
        'A'..='Z' => char::from_u32('𝐴' as u32 + c as u32 - 'A' as u32).unwrap(),
        _ => c,
    };
    let trilinear = "(a11+a22)(b11+b22)(c11+c22) (a21+a22)b11(c12-c22) a11(b12-b22)(c21+c22) a22(b21-b11)(c11+c12) \
                     (a11+a12)b22(c21-c11) (a21-a11)(b11+b12)c22 (a12-a22)(b21+b22)c11";
    vec![
        (
            "align",
            format!(
                "\\begin{{align}}\n{}\\end{{align}}",
                each_line(&latex, |n, x| format!(
                    "{} \\label{{e{n}}} \\\\[2pt] % one",
                    x.replace('=', "&=")
                ))
            ),
        ),
        (
            "one line of LaTeX",
            format!(
                "{{\\displaystyle {{\\begin{{aligned}}{}\\end{{aligned}}}}}}",
                latex.replace('\n', ";\\\\")
            ),
        ),
        (
            "LaTeX in prose",
            format!("We set ${}$. That is all.", latex.replace('\n', "$ and $")),
        ),
        (
            "a matrix of results",
            format!(
                "{products}$C = \\begin{{bmatrix}} M1+M4-M5+M7 & M3+M5 \\\\ M2+M4 & M1-M2+M3+M6 \\end{{bmatrix}}$"
            ),
        ),
        (
            "Markdown",
            format!(
                "# Strassen\n{}- Note the signs\n---",
                each_line(PLAIN, |_, x| format!("- **{}", x.replace(" =", "** =")))
            ),
        ),
        (
            "a numbered list",
            each_line(PLAIN, |number, line| format!("{number}. `{line}`")),
        ),
        (
            "numbered equations",
            each_line(PLAIN, |number, line| format!("{line}    ({number})")),
        ),
        (
            "HTML",
            with_entries(|x, i, j| format!("{x}<sub>{i}{j}</sub>")),
        ),
        (
            "a PDF",
            with_entries(|x, i, j| format!("{x}{i},{j}"))
                .replace('*', "")
                .replace('\n', ", ")
                .chars()
                .map(italic)
                .chain(['.'])
                .collect(),
        ),
        ("no breaks", PLAIN.replace('\n', " ").replace('*', "")),
        (
            "broken lines",
            PLAIN
                .replace(" - M5", "\n  - M5")
                .replace("M2 + M3", "M2 +\n M3"),
        ),
        ("results first", format!("{results},\nwhere\n{products}")),
        (
            "after the definition",
            format!("By definition,\n{CLASSICAL}\nStrassen (1969) has:\n{PLAIN}"),
        ),
        ("before a check", format!("{PLAIN}\n{CLASSICAL}")),
        (
            "C",
            format!(
                "void f(double A[2][2]) {{ /* seven\nproducts */\n{}}}",
                each_line(
                    &with_entries(|x, i, j| format!("{x}[{}][{}]", i - 1, j - 1)),
                    |n, x| format!("{}{x}; // {n}", if n < 8 { "double " } else { "" })
                )
            ),
        ),
        (
            "Rust",
            each_line(PLAIN, |_, line| {
                format!("let {};", line.replace(" =", ": f64 ="))
            }),
        ),
        (
            "Python",
            format!(
                "def f(A, B):\n    n = len(A)\n    A11 = A[:n, :n]\n{calls}    return np.block([[C11, C12], [C21, C22]])"
            ),
        ),
        ("NumPy", PLAIN.replace('*', " @ ")),
        (
            "MATLAB",
            with_entries(|x, i, j| format!("{x}({i},{j})")).replace('\n', "; % next\n"),
        ),
        (
            "Mathematica",
            with_entries(|x, i, j| format!("{x}[[{i}, {j}]]")).replace('*', "."),
        ),
        (
            "Maple",
            PLAIN.replace('=', ":=").replace('\n', ":\n")
                + ";\nsimplify(C12 - (A11*B12 + A12*B22));",
        ),
        (
            "updates",
            PLAIN
                .replace(" + M7", "\nC11 += M7")
                .replace(" - M2 + M3", "\nC22 -= M2 - M3\nC22 = C22"),
        ),
        (
            "commuted",
            PLAIN.replace("A11*(B12 - B22)", "(B12 - B22)*A11") + ".",
        ),
        (
            "other stems",
            PLAIN.replace('A', "x").replace('B', "y").replace('C', "z"),
        ),
        (
            "one index",
            with_entries(|x, i, j| format!("{x}{}", 2 * i + j - 2)),
        ),
        (
            "one index by columns",
            with_entries(|x, i, j| format!("{x}[{}]", i + 2 * j - 3)),
        ),
        (
            "letters",
            with_entries(|x, i, j| letter(x, 2 * i + j - 3)).replace('*', ""),
        ),
        (
            "Roman numerals",
            renamed(|x, digits| match digits {
                [number] => ["I", "II", "III", "IV", "V", "VI", "VII"][number - 1].to_owned(),
                _ => format!("{x}{}{}", digits[0], digits[1]),
            }),
        ),
        (
            "a trilinear form",
            format!(
                "\\begin{{align}}\n{}\n\\end{{align}}",
                trilinear.replace(' ', " \\\\\n &+ ")
            ),
        ),
    ]
}
