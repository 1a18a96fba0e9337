//! The input of `include_csn!`.

use crate::names;
use proc_macro2::Ident;
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, LitStr, Token, Visibility};

/// `[attributes] [visibility] [mod name =] "path"`
pub struct Include {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub name: Ident,
    pub path: LitStr,
}

impl Parse for Include {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
        let mut name = None;
        if input.parse::<Option<Token![mod]>>()?.is_some() {
            name = Some(input.parse()?);
            input.parse::<Token![=]>()?;
        }
        let path: LitStr = input.parse().map_err(|error| {
            let forms =
                r#"write `include_csn!("ping.csn")`, or `include_csn!(pub mod name = "ping.csn")`"#;
            syn::Error::new(error.span(), format!("expected the path of a CSN file\nhelp: {forms}"))
        })?;
        input.parse::<Option<Token![,]>>()?;
        let name = name.unwrap_or_else(|| names::module(&path.value(), path.span()));
        Ok(Self { attributes, visibility, name, path })
    }
}
