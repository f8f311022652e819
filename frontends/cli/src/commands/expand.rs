//! `mm-scheme expand`.

use anyhow::{Result, bail, ensure};
use mm_schemes::{BilinearMap, Stage};
use mm_timing::Size;
use quote::{format_ident, quote};
use serde_json::json;

use crate::report::Report;
use crate::source::Source;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// Take arrays of this size, `N`, `MxKxN` or `M,K,N`. By default the size is known only at run
    /// time.
    #[arg(long)]
    size: Option<Size>,
    /// Apply the scheme this many times.
    #[arg(long)]
    levels: Option<u32>,
}

pub fn run(
    Arguments {
        source,
        size,
        levels,
    }: &Arguments,
) -> Result<Report> {
    ensure!(
        !source.is_input(),
        "a macro reads its scheme from a file, so name one"
    );
    // This gives a wrong scheme its usual message and exit code.
    let scheme = source.load()?.scheme;
    let mut arguments = match (&source.scheme, source.is_file()) {
        (path, true) => {
            let path = std::path::absolute(path)?.to_string_lossy().into_owned();
            let entry = source.entry.iter();
            quote!(file = #path #(, entry = #entry)*)
        }
        (expression, false) => quote!(#expression),
    };
    arguments.extend(levels.map(|levels| quote!(, levels = #levels)));
    arguments
        .extend((scheme.is_approximate() || scheme.is_numerical()).then(|| quote!(, approximate)));
    ensure!(
        size.is_none() || scheme.map().shape().is_some(),
        "--size is for a single matrix product"
    );
    let matrices = || [(); 3].map(|()| quote!(mm_runtime::Matrix<T>));
    let products = match (scheme.map(), size.map(|size| size.0.map(syn::Index::from))) {
        (_, Some([m, k, n])) => vec![[
            quote!([[T; #k]; #m]),
            quote!([[T; #n]; #k]),
            quote!([[T; #n]; #m]),
        ]],
        (BilinearMap::Matrices(shapes), None) => vec![matrices(); shapes.len()],
        (map, None) => {
            vec![
                Stage::ALL
                    .map(|stage| syn::Index::from(map.length(stage)))
                    .map(|len| quote!([T; #len])),
            ]
        }
    };
    let function = if let [[a, b, c]] = &products[..] {
        quote!(pub fn mul<T: mm_runtime::Ring>(a: &#a, b: &#b) -> #c;)
    } else {
        let operands = (1usize..).zip(&products).map(|(number, [a, b, _])| {
            let [left, right] = ['a', 'b'].map(|letter| format_ident!("{letter}{number}"));
            quote!(#left: &#a, #right: &#b)
        });
        let results = products.iter().map(|[_, _, c]| c);
        quote!(pub fn mul<T: mm_runtime::Ring>(#(#operands),*) -> (#(#results),*);)
    };
    let text = match mm_expand::try_mm_scheme(arguments, function) {
        Ok(tokens) => prettyplease::unparse(&syn::parse2(tokens)?),
        Err(error) => bail!("{error}"),
    };
    Ok(Report {
        json: json!({ "rust": text }),
        text,
    })
}
