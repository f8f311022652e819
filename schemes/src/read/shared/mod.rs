//! The pieces that formats are made of: text, tokens, expressions and numbers.

mod decimals;
mod formulas;
mod lexer;
mod numbers;
mod parser;
mod syntax;
mod text;

pub(crate) use decimals::Decimals;
pub(super) use formulas::{EntryNamer, Formulas, Index, Space, Value};
pub(crate) use lexer::Token;
pub(super) use numbers::{Constants, dense};
pub(crate) use parser::Parser;
pub(crate) use text::Text;
pub(super) use text::{decode, excerpt, opening_comment};
