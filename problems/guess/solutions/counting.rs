//! Tries 1, 2, 3 and so on, which is enough while N is at most 30.

fn main() {
    let mut lines = std::io::stdin().lines().map(Result::unwrap);
    let n: u32 = lines.next().unwrap().parse().unwrap();
    for guess in 1..=n {
        println!("{guess}");
        if lines.next().unwrap() == "correct" {
            return;
        }
    }
}
