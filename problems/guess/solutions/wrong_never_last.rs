//! Binary search that keeps a guess which was too low in its range, and so never reaches N.

fn main() {
    let mut lines = std::io::stdin().lines().map(Result::unwrap);
    let (mut low, mut high): (u32, u32) = (1, lines.next().unwrap().parse().unwrap());
    loop {
        let guess = (low + high) / 2;
        println!("{guess}");
        match lines.next().unwrap().as_str() {
            "higher" => low = guess,
            "lower" => high = guess,
            _ => return,
        }
    }
}
