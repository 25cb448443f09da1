/**
 * Records gain optional fields: a file's cautions and repairs, a channel's role and a group's kept matrix. No row changes.
 * The new version only keeps an older release, which would drop those fields and count differently, from opening the file.
 */
export function allowCautionsAndRepairs(): void {}
