//! The pieces that formats are made of: text, tokens, expressions and numbers.

mod decimals;
mod formulas;
pub(super) mod json;
mod lexer;
mod numbers;
mod parser;
mod syntax;
mod text;

pub(crate) use decimals::Decimals;
pub(super) use formulas::{EntryNamer, Formulas, Index, Place, Space, Value, ambiguous};
pub(super) use lexer::LONGEST_TOKEN;
pub(crate) use lexer::Token;
pub(super) use numbers::dense;
pub(crate) use parser::Parser;
pub(super) use syntax::Algebra;
pub(crate) use text::Text;
pub(super) use text::{decode, excerpt, opening_comment, without_comments};
