import * as classValidator from 'class-validator';
import { ConfigurationError } from '../../errors';

// Before 0.14.2 an @IsOptional() has no name, so a subclass's @IsNotEmpty() cannot cancel it and bad input would pass.
// The name's constant is asked for, not a version, as a bundle has no package.json.
if (!('IS_OPTIONAL' in classValidator)) {
  throw new ConfigurationError(
    'cqs-pipeline needs class-validator 0.14.2 or later, as invalid input can pass on older versions. ' +
      'Run: npm install class-validator@latest',
  );
}
