fn start() {
    let samples = [];
    for i in 0..1000000 { samples.push((i * i * 31 + i * 7919 + i / 3) % 65536); }
    let zeros = [];
    zeros.pad(256, 0);
    #{ samples: samples, shift: 0, hits: zeros, peak: zeros }
}

fn step() {
    for sample in this.samples {
        let bin = (sample + this.shift) % 256;
        this.hits[bin] += 1;
        if sample > this.peak[bin] { this.peak[bin] = sample; }
    }
    this.shift = (this.shift + 1) % 256;
}

fn checksum() {
    let sum = 0;
    for bin in 0..256 { sum += bin * this.hits[bin] + this.peak[bin]; }
    sum
}
