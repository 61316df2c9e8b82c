//! How the variance of a continuous column's errors differs from pair to pair, under every model.
//!
//! A share of it grows with some size, and the rest is constant. With the square of the value as that size, this is Rocke
//! and Lorenzato's error of measurement.

use crate::stats::mean;

/// Roughly even in the log of what is left.
const SHARES: [f64; 8] = [0.4, 0.7, 0.9, 0.97, 0.99, 0.998, 0.9998, 0.999999];

/// As a multiple of the variance at a `size` of 1.
pub fn at(share: f64, size: f64) -> f64 {
    1.0 - share + share * size
}

/// A share, with the deviance under it.
#[derive(Clone, Copy)]
pub struct Fitted {
    pub share: f64,
    pub deviance: f64,
}

/// Walks along a grid of shares while that lowers the deviance. Zero is always tried.
pub fn likeliest_share(start: Fitted, deviance: impl Fn(f64) -> f64) -> Fitted {
    let with = |share: f64| {
        if share == start.share {
            start
        } else {
            Fitted {
                share,
                deviance: deviance(share),
            }
        }
    };
    let place = SHARES
        .iter()
        .position(|&share| share == start.share)
        .unwrap_or(1);
    let mut best = with(SHARES[place]);
    let upwards: Vec<f64> = SHARES[place + 1..].to_vec();
    let downwards: Vec<f64> = SHARES[..place].iter().rev().copied().collect();
    for direction in [upwards, downwards] {
        let before = best.deviance;
        for next in direction.into_iter().map(with) {
            if next.deviance >= best.deviance {
                break;
            }
            best = next;
        }
        if best.deviance < before {
            break;
        }
    }
    let none = with(0.0);
    if none.deviance <= best.deviance {
        none
    } else {
        best
    }
}

/// `s²`, with `s[k+1] = λ s[k] + (1 - λ) |r[k]|`: an exponentially weighted GARCH of the residuals' sizes, which heavy
/// tails disturb less than their squares. It knows only the earlier pairs.
pub fn volatility(residuals: &[f64], usable: &[bool], follows: &[bool]) -> Vec<f64> {
    const MEMORY: f64 = 0.85;
    let counted = residuals.iter().zip(usable).filter(|(_, counts)| **counts);
    let usual = mean(
        &counted
            .map(|(residual, _)| residual.abs())
            .collect::<Vec<_>>(),
    );
    let mut size = usual;
    let before = |pair: usize| {
        if !follows[pair] {
            size = usual;
        } else if usable[pair - 1] {
            size = MEMORY * size + (1.0 - MEMORY) * residuals[pair - 1].abs();
        }
        size * size
    };
    (0..residuals.len()).map(before).collect()
}
