//! Kafka's DescribeTopics, which alone gives a topic's identifier, and which `rdkafka` does not wrap.
#![allow(unsafe_code)]

use std::ffi::CString;

use anyhow::{Context, ensure};
use rdkafka::ClientContext;
use rdkafka::bindings::*;
use rdkafka::client::Client;
use rdkafka::types::RDKafkaErrorCode;

use super::PATIENCE;

/// A topic that exists.
#[derive(Clone, Copy)]
pub struct Description {
    /// A recreated topic has another. Brokers before Kafka 2.8 give none.
    pub id: Option<u128>,
    pub partitions: usize,
}

/// An object of librdkafka, with the function that frees it.
struct Owned<T>(*mut T, unsafe extern "C" fn(*mut T));

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        if !self.0.is_null() {
            // SAFETY: nothing else owns the object.
            unsafe { self.1(self.0) }
        }
    }
}

/// Describes each topic, in the order of `names`, or says why not. It creates none.
pub fn describe(
    client: &Client<impl ClientContext>,
    names: &[String],
) -> anyhow::Result<Vec<Result<Description, RDKafkaErrorCode>>> {
    let names: Vec<_> = names.iter().map(|name| CString::new(&**name)).collect::<Result<_, _>>()?;
    let mut pointers: Vec<_> = names.iter().map(|name| name.as_ptr()).collect();
    let (client, patience_ms) = (client.native_ptr(), PATIENCE.as_millis() as i32);

    // SAFETY: the client and the names outlive this block, and librdkafka copies the request. All
    // that is read from the result belongs to `event`, which is freed last.
    unsafe {
        let queue = Owned(rd_kafka_queue_new(client), rd_kafka_queue_destroy);
        let topics = Owned(
            rd_kafka_TopicCollection_of_topic_names(pointers.as_mut_ptr(), pointers.len()),
            rd_kafka_TopicCollection_destroy,
        );
        let options = Owned(
            rd_kafka_AdminOptions_new(
                client,
                rd_kafka_admin_op_t::RD_KAFKA_ADMIN_OP_DESCRIBETOPICS,
            ),
            rd_kafka_AdminOptions_destroy,
        );
        rd_kafka_AdminOptions_set_request_timeout(options.0, patience_ms, std::ptr::null_mut(), 0);
        rd_kafka_DescribeTopics(client, topics.0, options.0, queue.0);

        let event = Owned(rd_kafka_queue_poll(queue.0, 2 * patience_ms), rd_kafka_event_destroy);
        ensure!(!event.0.is_null(), "the broker has not described the topics");
        let error = RDKafkaErrorCode::from(rd_kafka_event_error(event.0));
        ensure!(error == RDKafkaErrorCode::NoError, "cannot describe the topics: {error}");
        let result = rd_kafka_event_DescribeTopics_result(event.0);
        ensure!(!result.is_null(), "the broker has not described the topics");

        let mut count = 0;
        let described = rd_kafka_DescribeTopics_result_topics(result, &mut count);
        let described: Vec<_> = (0..count).map(|at| *described.add(at)).collect();
        let of = |name: &CString| {
            let is_it = |&&topic: &&_| {
                std::ffi::CStr::from_ptr(rd_kafka_TopicDescription_name(topic)) == name.as_c_str()
            };
            let topic = described.iter().find(is_it);
            Ok(read(*topic.with_context(|| format!("the broker has not described {name:?}"))?))
        };
        names.iter().map(of).collect()
    }
}

/// # Safety
///
/// `topic` must belong to a result that has not been freed.
unsafe fn read(topic: *const rd_kafka_TopicDescription_t) -> Result<Description, RDKafkaErrorCode> {
    // SAFETY: each of these borrows from `topic`, and only the error may be null.
    unsafe {
        let error = rd_kafka_TopicDescription_error(topic);
        if !error.is_null() {
            return Err(rd_kafka_error_code(error).into());
        }
        let mut partitions = 0;
        rd_kafka_TopicDescription_partitions(topic, &mut partitions);
        let uuid = rd_kafka_TopicDescription_topic_id(topic);
        let [high, low] =
            [rd_kafka_Uuid_most_significant_bits(uuid), rd_kafka_Uuid_least_significant_bits(uuid)];
        let id = u128::from(high as u64) << 64 | u128::from(low as u64);
        Ok(Description { id: (id != 0).then_some(id), partitions })
    }
}
