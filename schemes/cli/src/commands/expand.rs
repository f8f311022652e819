//! `mm-scheme expand`.

use anyhow::{Result, bail};
use mm_timing::Size;
use quote::quote;
use serde_json::json;

use crate::report::Report;
use crate::source::{Source, runnable_shape};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Unroll for arrays of this size, `N` or `MxKxN`. By default the size is known only at run time.
    #[arg(long)]
    size: Option<Size>,
    /// Apply the scheme this many times.
    #[arg(long)]
    levels: Option<u32>,
}

pub fn run(Arguments { source, size, levels }: &Arguments) -> Result<Report> {
    // This gives a wrong scheme its usual message and exit code.
    runnable_shape(&source.load()?.scheme)?;
    let mut arguments = match (&source.scheme, source.is_file()) {
        (path, true) => {
            let (path, entry) =
                (std::path::absolute(path)?.to_string_lossy().into_owned(), source.entry.iter());
            quote!(file = #path #(, entry = #entry)*)
        }
        (expression, false) => quote!(#expression),
    };
    arguments.extend(levels.map(|levels| quote!(, levels = #levels)));
    let [a, b, c] = match size.map(|size| size.0.map(syn::Index::from)) {
        Some([m, k, n]) => [quote!([[T; #k]; #m]), quote!([[T; #n]; #k]), quote!([[T; #n]; #m])],
        None => [(); 3].map(|()| quote!(mm_runtime::Matrix<T>)),
    };
    let function = quote!(pub fn mul<T: mm_runtime::Ring>(a: &#a, b: &#b) -> #c;);
    let text = match mm_expand::try_mm_scheme(arguments, function) {
        Ok(tokens) => prettyplease::unparse(&syn::parse2(tokens)?),
        Err(error) => bail!("{error}"),
    };
    Ok(Report { json: json!({ "rust": text }), text })
}
