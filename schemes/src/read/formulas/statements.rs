//! Where each formula starts and ends, among titles, prose and other code.

use std::collections::HashSet;
use std::ops::RangeInclusive;
use std::rc::Rc;

use super::tokens::{Name, Token};

/// Some tokens, which may or may not be a formula.
pub(super) struct Statement<'a> {
    pub tokens: Vec<Token<'a>>,
    pub lines: RangeInclusive<usize>,
}

pub(super) type Names = HashSet<Rc<Name>>;

/// The names that stand before an equals sign anywhere.
pub(super) fn assigned(tokens: &[(Token, usize)]) -> Names {
    let name = |pair: &[(Token, usize)]| match pair {
        [(Token::Name(name), _), (Token::Assign(_), _)] => Some(Rc::clone(name)),
        _ => None,
    };
    tokens.windows(2).filter_map(name).collect()
}

/// Drops the type in `let m1: f64 = ...`.
pub(super) fn drop_types(tokens: &mut Vec<(Token, usize)>) {
    let mut kept: Vec<(Token, usize)> = Vec::with_capacity(tokens.len());
    for token in tokens.drain(..) {
        if let [
            ..,
            (Token::Name(keyword), _),
            (Token::Name(_), _),
            (Token::Symbol(':'), _),
            (Token::Name(_), _),
        ] = &kept[..]
            && matches!(&*keyword.stem, "let" | "mut" | "const" | "var" | "val")
            && token.0 == Token::Assign(None)
        {
            kept.truncate(kept.len() - 2);
        }
        kept.push(token);
    }
    *tokens = kept;
}

fn is_operator(token: &Token) -> bool {
    matches!(
        token,
        Token::Symbol('+' | '-' | '*' | '/' | '^' | '.') | Token::Assign(_)
    )
}

/// `is_prose` tells the words that end a formula.
pub(super) fn statements<'a>(
    tokens: &[(Token<'a>, usize)],
    is_prose: impl Fn(&Name) -> bool,
) -> Vec<Statement<'a>> {
    let token = |at: usize| tokens.get(at).map(|(token, _)| token);
    let is_assignment = |at| {
        matches!(
            (token(at), token(at + 1)),
            (Some(Token::Name(_)), Some(Token::Assign(_)))
        )
    };
    let is_word = |at| matches!(token(at), Some(Token::Name(name)) if is_prose(name));
    // An operator that starts a line may be a bullet of Markdown, or a rule.
    let continues = |at: usize| match token(at) {
        Some(Token::Assign(None)) => true,
        Some(Token::Symbol('+' | '-' | '*')) => {
            let is_operand = matches!(
                token(at + 1),
                Some(Token::Name(_) | Token::Number(_) | Token::Symbol('('))
            );
            is_operand && !is_assignment(at + 1) && !is_word(at + 1)
        }
        _ => false,
    };

    let mut statements = Vec::new();
    let mut current: Vec<(Token, usize)> = Vec::new();
    let mut depth = 0usize;
    let mut is_line_start = true;
    let mut has_equals = false;
    for (at, (token, line)) in tokens.iter().enumerate() {
        let follows_operator = current.last().is_some_and(|(last, _)| is_operator(last));
        let (ends, is_kept) = match token {
            Token::Symbol('\n') => {
                // LaTeX has a break of its own before the file's.
                let is_last = tokens.get(at + 1).is_none_or(|(next, _)| next != token);
                (
                    is_last && depth == 0 && !follows_operator && !continues(at + 1),
                    false,
                )
            }
            Token::Symbol(',' | ';' | ':') => (depth == 0, depth > 0),
            // In `u = p + q = c11`, the `q` starts nothing.
            Token::Name(_) if is_assignment(at) => {
                (is_line_start || !(follows_operator && has_equals), true)
            }
            Token::Name(_) => (depth == 0 && !follows_operator && is_word(at), true),
            _ => (false, true),
        };
        if ends {
            statements.extend(finished(std::mem::take(&mut current)));
            depth = 0;
            has_equals = false;
        }
        match token {
            Token::Symbol('(' | '[') => depth += 1,
            Token::Symbol(')' | ']') => depth = depth.saturating_sub(1),
            Token::Assign(_) => has_equals = true,
            _ => {}
        }
        is_line_start = *token == Token::Symbol('\n');
        current.extend(is_kept.then(|| (token.clone(), *line)));
    }
    statements.extend(finished(current));
    statements
}

fn finished(mut tokens: Vec<(Token, usize)>) -> Option<Statement> {
    if let Some((Token::Symbol('.'), _)) = tokens.last() {
        tokens.pop();
    }
    // An equation's number would pass for a factor.
    if let [
        ..,
        (before, _),
        (Token::Symbol('('), _),
        (Token::Number(_), _),
        (Token::Symbol(')'), _),
    ] = &tokens[..]
        && !is_operator(before)
        && !matches!(before, Token::Name(name) if name.stem == "sqrt")
    {
        tokens.truncate(tokens.len() - 3);
    }
    Some(Statement {
        lines: tokens.first()?.1..=tokens.last()?.1,
        tokens: tokens.into_iter().map(|(token, _)| token).collect(),
    })
}

/// The parts between the tokens that separate, outside all brackets.
pub(super) fn split<'a, 'b>(
    tokens: &'b [Token<'a>],
    separates: impl Fn(&Token) -> bool,
) -> Vec<&'b [Token<'a>]> {
    let mut depth = 0usize;
    let parts = tokens.split(|token| {
        match token {
            Token::Symbol('(' | '[') => depth += 1,
            Token::Symbol(')' | ']') => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0 && separates(token)
    });
    parts.collect()
}

/// What lies within the bracket that the tokens start with, and what follows it.
pub(super) fn bracket<'a, 'b>(
    tokens: &'b [Token<'a>],
) -> Option<(&'b [Token<'a>], &'b [Token<'a>])> {
    let [Token::Symbol('(' | '['), ..] = tokens else {
        return None;
    };
    let mut depth = 0;
    let end = tokens.iter().position(|token| {
        depth += i32::from(matches!(token, Token::Symbol('(' | '[')));
        depth -= i32::from(matches!(token, Token::Symbol(')' | ']')));
        depth == 0
    })?;
    Some((&tokens[1..end], &tokens[end + 1..]))
}

/// The rows and cells of the first matrix: `[[w, x], [y, z]]` or `[w, x; y, z]`.
pub(super) fn matrix<'a, 'b>(tokens: &'b [Token<'a>]) -> Option<Vec<Vec<&'b [Token<'a>]>>> {
    let start = tokens
        .iter()
        .position(|token| *token == Token::Symbol('['))?;
    let (inside, _) = bracket(&tokens[start..])?;
    let parts = |tokens, symbol| {
        let mut parts = split(tokens, |token| *token == Token::Symbol(symbol));
        parts.retain(|part| !part.is_empty());
        parts
    };
    let rows = if inside.first() == Some(&Token::Symbol('[')) {
        let rows = parts(inside, ',').into_iter();
        rows.map(|row| Some(bracket(row)?.0))
            .collect::<Option<_>>()?
    } else {
        parts(inside, ';')
    };
    let rows: Vec<_> = rows.into_iter().map(|row| parts(row, ',')).collect();
    let is_whole = rows.len() > 1 && rows.iter().all(|row| row.len() == rows[0].len());
    (is_whole && !rows[0].is_empty()).then_some(rows)
}
