import { unescape as percentDecode } from 'node:querystring';
import { S3Client } from '@aws-sdk/client-s3';
import { StoreError } from '../store.ts';

/** The SDK retries throttling and 5xx with back-off, but by default waits for ever on a silent socket. */
export function clientOptions(maxAttempts: number) {
  return { maxAttempts, requestHandler: { connectionTimeout: 5_000, socketTimeout: 30_000 } };
}

export function createS3Client(): S3Client {
  const customEndpoint = process.env.AWS_ENDPOINT_URL_S3 ?? process.env.AWS_ENDPOINT_URL;
  return new S3Client({ ...clientOptions(6), forcePathStyle: customEndpoint !== undefined });
}

/** S3 form-encodes keys, in events and in listings: `+` is a space. A `%` that starts no escape stays. */
export function decodeKey(encoded: string): string {
  return percentDecode(encoded.replaceAll('+', ' '));
}

export function httpStatus(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } } | undefined)?.$metadata?.httpStatusCode;
}

export class AccessDenied extends StoreError {}

/** Keeps the operation and the status. The SDK's own error may quote a response body, so it is dropped. */
export function storeError(operation: string, error: unknown): StoreError {
  const status = httpStatus(error);
  return new (status === 403 ? AccessDenied : StoreError)(
    `${operation} failed: ${status === undefined ? 'no complete answer' : `HTTP ${status}`}`,
  );
}

/** S3 lists keys by their bytes in UTF-8. */
export function inListingOrder(first: string, second: string): number {
  return Buffer.compare(Buffer.from(first), Buffer.from(second));
}
