//! The ways to choose a quantile.

/// How the level of the offered quantile is chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// Always this percentile: the paper's cases 1 and 2.
    Fixed(u8),
    /// Always this percentile, which turned out best over the whole period: case 3.
    BestFixed(u8),
    /// From the interval's spread and past balancing costs: case 4.
    Spread,
    /// From the interval's spread and its own balancing costs: case 5.
    SpreadAndBalancing,
    /// From the forecast spread and past balancing costs. The paper does not have it.
    ForecastSpread,
}

impl Rule {
    /// What results call it.
    pub fn name(self) -> String {
        match self {
            Self::Fixed(percent) => format!("q{percent:02}"),
            Self::BestFixed(_) => "best-fixed".into(),
            Self::Spread => "spread".into(),
            Self::SpreadAndBalancing => "spread-and-balancing".into(),
            Self::ForecastSpread => "forecast-spread".into(),
        }
    }

    /// What it uses that is not known when capacity is offered, if anything.
    pub fn hindsight(self) -> Option<&'static str> {
        match self {
            Self::Fixed(_) | Self::ForecastSpread => None,
            Self::BestFixed(_) => Some("the whole period"),
            Self::Spread => Some("day-ahead prices"),
            Self::SpreadAndBalancing => Some("day-ahead and balancing prices"),
        }
    }
}
