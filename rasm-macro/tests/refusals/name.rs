rasm_macro::rasm! {
    controlled x = 0
    rule main = x := 1
}

fn main() {}
