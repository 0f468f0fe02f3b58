fn start() {
    let alive = [];
    for x in 0..256 {
        for y in 0..256 {
            let seed = x * x * 31 + y * 17 + x * y * 7 + x * y / 5;
            alive.push(if seed % 11 < 4 { 1 } else { 0 });
        }
    }
    alive
}

fn step() {
    let next = [];
    for x in 0..256 {
        let above = (x + 255) % 256 * 256;
        let row = x * 256;
        let below = (x + 1) % 256 * 256;
        for y in 0..256 {
            let left = (y + 255) % 256;
            let right = (y + 1) % 256;
            let neighbours = this[above + left] + this[above + y] + this[above + right]
                + this[row + left] + this[row + right]
                + this[below + left] + this[below + y] + this[below + right];
            next.push(if neighbours == 3 || (neighbours == 2 && this[row + y] == 1) { 1 } else { 0 });
        }
    }
    this = take(next);
}

fn checksum() {
    let sum = 0;
    for (alive, i) in this { sum += alive * (i / 256 + 3 * (i % 256)); }
    sum
}
