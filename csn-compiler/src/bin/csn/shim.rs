//! Stands where the code generator will.

pub fn binary(_: &csn_runtime::internal::code::Program) -> String {
    unimplemented!("there is no code generator yet: use `csn run --interpret`")
}
