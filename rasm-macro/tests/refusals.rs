//! What rustc shows for a machine that is refused.

#[test]
fn errors_point_at_the_users_tokens() {
    trybuild::TestCases::new().compile_fail("tests/refusals/*.rs");
}
