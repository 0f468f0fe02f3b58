rasm_macro::rasm! {
    machine Slips
    controlled x: Int = 0
    derived is_even = x % 2 == 0 && x > 0 AND x < 9
    rule main =
        if is_even then
            x := x + 1
}

fn main() {
    let _ = Slips::new();
}
