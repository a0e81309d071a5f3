export const TYPE_NAME = 'TSDB-TYPE';
