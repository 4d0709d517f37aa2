<?php
// Fills a new wiki from seed.json.

use MediaWiki\MediaWikiServices;
use MediaWiki\Revision\RevisionRecord;
use MediaWiki\Revision\SlotRecord;
use MediaWiki\User\UserIdentityValue;
use Wikimedia\IPUtils;

require_once '/usr/share/mediawiki/maintenance/Maintenance.php';

class Seed extends Maintenance {
	public function execute() {
		$seed = json_decode( file_get_contents( 'seed.json' ) );
		$db = $this->getDB( DB_PRIMARY );
		$db->query( 'PRAGMA synchronous = OFF' );
		foreach ( $seed->Users as $name ) {
			User::createNew( $name );
		}
		$db->update( 'user', [ 'user_registration' => null ], [ 'user_name' => $seed->Users[0] ] );
		foreach ( $seed->Pages as $page ) {
			foreach ( $page->Edits as $edit ) {
				$this->save( $page->Title, $edit );
			}
		}
	}

	private function save( string $name, stdClass $edit ) {
		$title = Title::newFromTextThrow( $name );
		$user = IPUtils::isValid( $edit->User ) ? UserIdentityValue::newAnonymous( $edit->User ) : User::newFromName( $edit->User );
		MWTimestamp::setFakeTime( $edit->Time );
		$revision = MediaWikiServices::getInstance()->getWikiPageFactory()->newFromTitle( $title )->newPageUpdater( $user )
			->setContent( SlotRecord::MAIN, ContentHandler::makeContent( $edit->Text, $title ) )
			->saveRevision( CommentStoreComment::newUnsavedComment( $edit->Comment ), $edit->Minor ? EDIT_MINOR : 0 );
		if ( $edit->Hidden ) {
			$hidden = RevisionRecord::DELETED_USER | RevisionRecord::DELETED_COMMENT;
			$this->getDB( DB_PRIMARY )->update( 'revision', [ 'rev_deleted' => $hidden ], [ 'rev_id' => $revision->getId() ] );
		}
	}
}

$maintClass = Seed::class;
require_once RUN_MAINTENANCE_IF_MAIN;
