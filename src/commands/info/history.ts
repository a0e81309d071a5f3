import type { History } from '../../support/history';

/** When Redis added the fields of INFO that Respite has. */
export const INFO_HISTORY: History = {
  '7.0': [
    ...['used_memory_vm_eval', 'used_memory_scripts_eval', 'number_of_functions', 'number_of_libraries'],
    ...['used_memory_vm_functions', 'used_memory_vm_total', 'used_memory_vm_total_human', 'used_memory_functions'],
    ...['mem_total_replication_buffers', 'mem_cluster_links', 'async_loading', 'rdb_saves', 'evicted_clients'],
    ...['rdb_last_load_keys_expired', 'rdb_last_load_keys_loaded', 'aof_rewrites', 'aof_rewrites_consecutive_failures'],
    'pubsubshard_channels',
  ],
  '7.2': [
    ...['total_blocking_keys', 'total_blocking_keys_on_nokey'],
    ...['acl_access_denied_auth', 'acl_access_denied_cmd', 'acl_access_denied_key', 'acl_access_denied_channel'],
  ],
  '7.4': [
    ...['pubsub_clients', 'watching_clients', 'total_watched_keys', 'expired_subkeys', 'evicted_scripts'],
    ...['client_query_buffer_limit_disconnections', 'client_output_buffer_limit_disconnections'],
  ],
  '8.0': ['mem_replica_full_sync_buffer'],
  '8.2': ['used_memory_peak_time'],
  '8.4': [
    ...['mem_cluster_slot_migration_output_buffer', 'mem_cluster_slot_migration_input_buffer'],
    ...['mem_cluster_slot_migration_input_buffer_peak', 'rdb_saves_consecutive_failures'],
  ],
  '8.6': ['expired_keys_active', 'expired_subkeys_active', 'acl_access_denied_tls_cert'],
  '8.8': [
    ...['active_clients', 'mem_clients_normal_shared', 'mem_clients_normal_unshared', 'total_client_processing_events'],
    ...['avg_pipeline_length_sum', 'avg_pipeline_length_cnt', 'avg_pipeline_length'],
    ...['slowlog_commands_count', 'slowlog_commands_time_ms_max', 'slowlog_commands_time_ms_sum'],
  ],
};
