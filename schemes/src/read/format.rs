//! The kinds of file.

use std::fmt;

/// A format of scheme files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Our own `.scheme`.
    Native,
    /// Blocks of numbers, as in fast-matmul or a spreadsheet.
    Uvw,
    /// PLinOpt's sparse matrices.
    Sms,
    /// PLinOpt's straight-line programs.
    Slp,
    /// NumPy arrays, as in AlphaTensor.
    Npz,
    /// JSON, with tables or with FastMatrixMultiplication's shared sums.
    Json,
    /// Mathematica lists.
    Mathematica,
    /// Maple text from the Lille catalogue.
    Maple,
    /// One trilinear term on each line.
    Exp,
    /// Sizes, and then all the numbers.
    Txt,
    /// A Python pickle.
    Pickle,
    /// MATLAB's binary file.
    Mat,
    /// Arrays in brackets, in a program or in what it prints.
    Literals,
    /// Formulas in LaTeX, Markdown, plain text or a program.
    Formulas,
}

/// Its usual extension, if it has one.
impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: [&str; 14] = [
            "scheme", "uvw", "sms", "slp", "npz", "json", "m", "mpl", "exp", "txt", "pkl", "mat",
            "literals", "formulas",
        ];
        f.write_str(NAMES[*self as usize])
    }
}
