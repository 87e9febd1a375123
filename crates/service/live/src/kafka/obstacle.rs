//! What stands in the way although the broker answers.

use std::fmt;

/// A missing topic or permission, in words that say what to do.
#[derive(Debug)]
pub struct Obstacle(String);

impl Obstacle {
    /// `operation` is the name that Kafka's ACLs have for it.
    pub(super) fn refused(operation: &str, topics: &[String]) -> Self {
        let (noun, topics) = (if topics.len() > 1 { "topics" } else { "topic" }, topics.join(", "));
        Self(format!("this user is not authorized to {operation} the {noun} {topics}"))
    }

    pub(super) fn missing(topic: &str) -> Self {
        Self(format!("the topic {topic} is missing, and this user is not authorized to Create it"))
    }

    pub(super) fn deleted(topic: &str) -> Self {
        Self(format!("the topic {topic} has been deleted, and is created again unless it returns"))
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Obstacle {}
