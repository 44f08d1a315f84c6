//! Reads a request's parameters as Rails does, in memory that their nesting cannot multiply.

use std::collections::BTreeMap;

use axum::extract::{FromRequest, Request};
use serde::Deserialize;
use serde::de::{Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::LARGEST_BATCH;
use crate::base64_text::Base64;
use crate::serve::http::{Body, Params, Refusal};

const MOST_FIELDS: usize = 100;

/// A submission's fields, each as text: clients send numbers and strings for one another. Null,
/// lists and objects count as absent, and take no memory.
#[derive(Default)]
pub(super) struct Fields(pub BTreeMap<String, String>);

impl Fields {
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    pub fn is_on(&self, name: &str) -> bool {
        self.get(name) == Some("true")
    }
}

/// The query and the body as one set. Where both have a name, the query's value counts.
#[derive(Default)]
pub(super) struct Parameters {
    pub fields: Fields,
    /// All of a batch's, or one more than a batch may have.
    pub submissions: Vec<Fields>,
    /// It holds the request's share of memory.
    pub body: Option<Body>,
}

impl Parameters {
    fn of_form(form: Params) -> Self {
        Self {
            fields: Fields(form.0.into_iter().collect()),
            ..Self::default()
        }
    }

    /// Judge0 1.13.1 passes over JSON's `true` for this switch, and later versions take base64 in
    /// any case. So callers send it beside both kinds of source, and the source must tell.
    fn doubt_base64(&mut self) {
        let is_plain = |fields: &Fields| {
            let source = fields.get("source_code");
            source.is_some_and(|source| Base64::try_from(source.to_owned()).is_err())
        };
        if self.fields.is_on("base64_encoded")
            && self.submissions.iter().chain([&self.fields]).any(is_plain)
        {
            self.fields.0.remove("base64_encoded");
        }
    }
}

impl<S: Sync> FromRequest<S> for Parameters {
    type Rejection = Refusal;

    async fn from_request(request: Request, state: &S) -> Result<Self, Refusal> {
        let query = Params::of(request.uri());
        let mut body = Body::from_request(request, state).await?;
        let text = body.bytes.trim_ascii();
        // Some libraries send `null` where there is no body.
        let mut all = if text.is_empty() || text == b"null" {
            Self::default()
        } else if body.content_type.contains("json") || text.starts_with(b"{") {
            body.json()?
        } else {
            let (mut form, files) = body.form(MOST_FIELDS).await?;
            for (field, (_, content)) in files {
                let fault = |_| Refusal::bad_request("a file in the form is not UTF-8");
                form.0
                    .insert(field, String::from_utf8(content).map_err(fault)?);
            }
            Self::of_form(form)
        };
        all.doubt_base64();
        all.fields.0.extend(query.0);
        all.body = Some(body);
        Ok(all)
    }
}

struct Scalar(Option<String>);

impl<'de> Deserialize<'de> for Scalar {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_any(Self(None))
    }
}

impl<'de> Visitor<'de> for Scalar {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("any value")
    }
    fn visit_str<E>(self, text: &str) -> Result<Self, E> {
        Ok(Self(Some(text.to_owned())))
    }
    fn visit_bool<E>(self, value: bool) -> Result<Self, E> {
        Ok(Self(Some(value.to_string())))
    }
    fn visit_u64<E>(self, value: u64) -> Result<Self, E> {
        Ok(Self(Some(value.to_string())))
    }
    fn visit_i64<E>(self, value: i64) -> Result<Self, E> {
        Ok(Self(Some(value.to_string())))
    }
    fn visit_f64<E>(self, value: f64) -> Result<Self, E> {
        Ok(Self(Some(value.to_string())))
    }
    fn visit_unit<E>(self) -> Result<Self, E> {
        Ok(self)
    }
    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self, A::Error> {
        IgnoredAny.visit_seq(list).map(|_| self)
    }
    fn visit_map<A: MapAccess<'de>>(self, object: A) -> Result<Self, A::Error> {
        IgnoredAny.visit_map(object).map(|_| self)
    }
}

impl Fields {
    fn read_value<'de, A: MapAccess<'de>>(
        &mut self,
        name: String,
        object: &mut A,
    ) -> Result<(), A::Error> {
        let Scalar(value) = object.next_value()?;
        if self.0.len() == MOST_FIELDS {
            return Err(serde::de::Error::custom("a submission has too many fields"));
        }
        self.0.extend(value.map(|value| (name, value)));
        Ok(())
    }
}

impl<'de> Deserialize<'de> for Fields {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Fields {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a submission")
    }
    fn visit_map<A: MapAccess<'de>>(mut self, mut object: A) -> Result<Self, A::Error> {
        while let Some(name) = object.next_key()? {
            self.read_value(name, &mut object)?;
        }
        Ok(self)
    }
}

impl<'de> Deserialize<'de> for Parameters {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Parameters {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("an object")
    }
    fn visit_map<A: MapAccess<'de>>(mut self, mut object: A) -> Result<Self, A::Error> {
        while let Some(name) = object.next_key()? {
            if name == "submissions" {
                let members: Option<Members> = object.next_value()?;
                self.submissions = members.map(|members| members.0).unwrap_or_default();
            } else {
                self.fields.read_value(name, &mut object)?;
            }
        }
        Ok(self)
    }
}

struct Members(Vec<Fields>);

impl<'de> Deserialize<'de> for Members {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_seq(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a list of submissions")
    }
    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        while self.0.len() <= LARGEST_BATCH {
            match list.next_element()? {
                Some(fields) => self.0.push(fields),
                None => return Ok(self),
            }
        }
        IgnoredAny.visit_seq(list).map(|_| self)
    }
}
