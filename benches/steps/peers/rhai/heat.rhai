fn start() {
    let u = [];
    for x in 0..256 {
        for y in 0..256 { u.push(to_float((x * 7 + y * 13) % 101)); }
    }
    u
}

fn step() {
    let u = this;
    for x in 1..255 {
        for y in 1..255 {
            let i = x * 256 + y;
            this[i] = 0.25 * (u[i - 256] + u[i + 256] + u[i - 1] + u[i + 1]);
        }
    }
}

fn checksum() {
    let sum = 0;
    for u in this { sum += to_int(floor(u * 1000.0)); }
    sum
}
