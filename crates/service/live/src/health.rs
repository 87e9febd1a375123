//! What the service's thread tells others about itself, and hears from them.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The service is stuck if its loop has not come round for this long.
const STUCK: Duration = Duration::from_secs(300);

pub struct Health {
    last_beat: Mutex<Instant>,
    broker_reached: AtomicBool,
    /// What the service waits for, although the broker answers.
    obstacle: Mutex<Option<String>>,
    stop: Arc<AtomicBool>,
}

impl Health {
    /// Setting `stop` asks for a clean stop.
    pub fn new(stop: Arc<AtomicBool>) -> Self {
        Self {
            last_beat: Mutex::new(Instant::now()),
            broker_reached: false.into(),
            obstacle: Mutex::default(),
            stop,
        }
    }

    pub fn should_stop(&self) -> bool {
        self.stop.load(Relaxed)
    }

    pub fn beat(&self) {
        *self.last_beat.lock().unwrap_or_else(PoisonError::into_inner) = Instant::now();
    }

    pub fn is_alive(&self) -> bool {
        self.last_beat.lock().is_ok_and(|last| last.elapsed() < STUCK)
    }

    /// Notes whether the broker answers, and logs a change.
    pub fn set_broker_reached(&self, reached: bool) {
        match (self.broker_reached.swap(reached, Relaxed), reached) {
            (false, true) => tracing::info!("connected to Kafka"),
            (true, false) => tracing::warn!("Kafka does not answer; nothing closes until it does"),
            _ => {}
        }
    }

    /// Notes a missing topic or permission, or that there is none, and logs a change.
    pub fn set_obstacle(&self, obstacle: Option<String>) {
        let mut known = self.obstacle.lock().unwrap_or_else(PoisonError::into_inner);
        match &obstacle {
            _ if *known == obstacle => {}
            Some(text) => tracing::warn!("waiting, because {text}"),
            None => tracing::info!("the topics can be used again"),
        }
        *known = obstacle;
    }

    pub fn is_ready(&self) -> bool {
        self.broker_reached.load(Relaxed) && self.obstacle.lock().is_ok_and(|it| it.is_none())
    }
}
