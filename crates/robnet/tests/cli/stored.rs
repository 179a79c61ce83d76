//! What a release has written opens in every later one. Files in `fixtures/stored` are never edited.

use serde_json::Value;

use crate::{project_root, read, robnet};

#[test]
fn stored_instances_and_results_still_open_whole() {
    let mut count = 0;
    for version in project_root().join("fixtures/stored").read_dir().unwrap() {
        for file in version.unwrap().path().read_dir().unwrap() {
            let path = file.unwrap().path().to_str().unwrap().to_owned();
            let Some(instance) = path.strip_suffix(".result.json").map(|stem| format!("{stem}.json")) else { continue };
            assert_eq!(robnet(&["verify", &instance, &path]).code, Some(0), "{path}");
            let (stored, converted): (Value, _) =
                (serde_json::from_str(&read(&instance)).unwrap(), robnet(&["convert", &instance]).json());
            assert!(stored.as_object().unwrap().iter().all(|(key, value)| converted[key] == *value), "{instance}");
            count += 1;
        }
    }
    assert!(count > 0);
}
