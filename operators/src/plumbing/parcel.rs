//! A message of any type.
//!
//! Timely compiles its channels and operators anew for each type of message, which for this
//! dataflow took minutes. A message here is a whole interval's worth of data, so one more
//! allocation for it costs nothing, and with a single type they are compiled once.

use std::any::Any;

use serde::de::DeserializeOwned;
use serde::ser::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// What can travel between workers.
pub(crate) trait Message: Any + Send + Clone + Serialize + DeserializeOwned {}

impl<T: Any + Send + Clone + Serialize + DeserializeOwned> Message for T {}

pub(crate) trait Content: Any + Send {
    fn duplicate(&self) -> Box<dyn Content>;
    fn encode(&self) -> postcard::Result<Vec<u8>>;
}

impl<D: Message> Content for D {
    fn duplicate(&self) -> Box<dyn Content> {
        Box::new(self.clone())
    }

    fn encode(&self) -> postcard::Result<Vec<u8>> {
        postcard::to_stdvec(self)
    }
}

/// A message whose type only the [`Timed`](super::Timed) stream around it knows.
pub(crate) enum Parcel {
    Local(Box<dyn Content>),
    /// It came from another process, and has not been opened yet.
    Encoded(Vec<u8>),
}

const WRONG_TYPE: &str = "a stream carries the one type that it is declared with";

impl Parcel {
    pub(super) fn new<D: Message>(message: D) -> Self {
        Self::Local(Box::new(message))
    }

    pub(crate) fn open<D: Message>(self) -> D {
        match self {
            Self::Local(content) => *(content as Box<dyn Any>).downcast().expect(WRONG_TYPE),
            Self::Encoded(bytes) => postcard::from_bytes(&bytes).expect(WRONG_TYPE),
        }
    }

    /// Looks at the message and leaves it in.
    pub(super) fn peek<D: Message, R>(&self, look: impl FnOnce(&D) -> R) -> R {
        match self {
            Self::Local(content) => {
                look((&**content as &dyn Any).downcast_ref().expect(WRONG_TYPE))
            }
            Self::Encoded(_) => look(&self.clone().open()),
        }
    }
}

impl Clone for Parcel {
    fn clone(&self) -> Self {
        match self {
            Self::Local(content) => Self::Local((**content).duplicate()),
            Self::Encoded(bytes) => Self::Encoded(bytes.clone()),
        }
    }
}

impl Serialize for Parcel {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Local(content) => {
                (**content).encode().map_err(S::Error::custom)?.serialize(serializer)
            }
            Self::Encoded(bytes) => bytes.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Parcel {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::deserialize(deserializer).map(Self::Encoded)
    }
}
